import { invalid, quoteValue } from '../base/errors.ts';

export interface BlobUrl {
  container: string;
  /** What follows the container, as written: a key, a prefix, a glob or nothing. */
  path: string;
  /** Only `wasb(s)://` names one. */
  account?: string;
}

const FORMS = 'az://container/path or wasbs://container@account.blob.core.windows.net/path';

export function isBlobUrl(location: string): boolean {
  return /^(az|wasbs?):\/\//i.test(location);
}

export function parseBlobUrl(url: string): BlobUrl {
  if (/[?&]sig=/i.test(url)) {
    throw invalid('invalid_location', 'A blob URL cannot hold a SAS token. Put it in AZURE_STORAGE_CONNECTION_STRING.');
  }
  const match =
    /^az:\/\/(?<container>[^/@]+)(?:\/(?<path>.*))?$/is.exec(url) ??
    /^wasbs?:\/\/(?<container>[^/@]+)(?:@(?<account>[^/.]+)[^/]*)?(?:\/(?<path>.*))?$/is.exec(url);
  if (!match?.groups) throw invalid('invalid_location', `${quoteValue(url)} is not a blob URL. Write ${FORMS}.`);
  const { container, account, path = '' } = match.groups;
  if (!/^(?=.{3,63}$)[a-z0-9]+(-[a-z0-9]+)*$/.test(container)) {
    throw invalid(
      'invalid_location',
      `${quoteValue(container)} cannot name a container: Azure takes 3 to 63 lower-case letters, digits and single hyphens.`,
    );
  }
  return { container, path, account: account?.toLowerCase() };
}
