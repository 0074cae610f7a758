// A page that was opened as user:password@host passes those on to every relative URL in it.

function withCredentials(url: string | URL, { username, password }: { username: string; password: string }): URL {
  return Object.assign(new URL(url, document.baseURI), { username, password });
}

/** `fetch` refuses a URL that has them. The browser remembers them, and sends them all the same. */
export const withoutCredentials = (url: string | URL) => withCredentials(url, { username: "", password: "" });

/** The history refuses a URL whose credentials are not those of the document. */
export const withOwnCredentials = (url: string | URL) => withCredentials(url, new URL(document.URL));
