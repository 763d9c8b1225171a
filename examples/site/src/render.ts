/** The first paragraph is the title. */
export function render(text: string, site: string): string {
  const escape = (plain: string) => plain.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  const [title, ...paragraphs] = text.trim().split(/\n\s*\n/).map(escape);
  return `<title>${escape(site)}</title><h1>${title}</h1>${paragraphs.map((line) => `<p>${line}</p>`).join("")}\n`;
}
