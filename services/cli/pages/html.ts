/** Markup that is safe to put in a page. Any other value is escaped, so users' text stays text. */
export class Html {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

export type Content = Html | string | number | false | null | undefined | readonly Content[];

export function escapeText(text: string): string {
  return text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

function render(content: Content): string {
  if (content instanceof Html) return content.source;
  if (Array.isArray(content)) return content.map(render).join('');
  return content === false || content === null || content === undefined ? '' : escapeText(String(content));
}

export function html(markup: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(markup.reduce((all, piece, at) => all + render(values[at - 1]) + piece));
}
