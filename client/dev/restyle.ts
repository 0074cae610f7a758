/** Fetches the stylesheets among the assets again. Each link stays the same element, since a view may hold it. */
export function restyle(count: number): void {
  for (const link of document.querySelectorAll<HTMLLinkElement>('link[rel~=stylesheet][href*="/_wb/assets/"]')) {
    const url = new URL(link.href);
    url.search = `restyle=${count}`;
    link.href = url.href;
  }
}
