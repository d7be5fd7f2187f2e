/** Control characters other than tab and newline, and the marks that reverse the direction of text. */
const UNPRINTABLE = /(?![\t\n])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Text that cannot move a terminal's cursor or change its state. JSON stays JSON, with the same meaning. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, escaped);
}

/** The same, on one line. */
export function printableLine(text: string): string {
  return printable(text).replaceAll('\n', '\\n').replaceAll('\t', '\\t');
}
