// One browser: it makes the requests of its tabs, and keeps their cookies.
import { randomUUID } from "node:crypto";
import { parseCookie, stringifySetCookie } from "cookie";
import {
  checkOptions,
  isObject,
  messageOf,
  type Rule,
  type Sealer,
  type SessionData,
  seal,
} from "../../server/internal.ts";
import {
  CLIENT_PATH,
  COOKIES_PATH,
  type CookieTicket,
  PAGE_DATA_ID,
  PAGE_HEADER,
  type PageData,
  SHELL_HEADER,
  SHELL_VERSION,
  SOCKET_PATH,
  TICKET_HEADER,
} from "../protocol/frames.ts";
import type { JsonMap } from "../protocol/json.ts";
import { CookieJar } from "./cookie-jar.ts";
import type { OpenedApp } from "./test-app.ts";
import { OpenedPage } from "./test-page.ts";
import type { OpenOptions, TestPage, TestVisitor, VisitorOptions } from "./types.ts";

type TabHeaders = Readonly<Record<string, string>>;

const MAX_REDIRECTS = 10;
const DATA_SCRIPT = new RegExp(`<script type="application/json" id="${PAGE_DATA_ID}">(.*?)</script>`, "s");
const RULES: Record<keyof VisitorOptions, Rule> = {
  session: ["an object", isObject],
  cookies: [
    "an object of strings",
    (value) => isObject(value) && Object.values(value as object).every((each) => typeof each === "string"),
  ],
};

export class Visitor implements TestVisitor {
  readonly app: OpenedApp;
  readonly #sealer: Sealer | undefined;
  readonly #jar = new CookieJar();
  readonly #met = new Set<string>();
  /** What a request must wait for: the first session, and then each method's cookies in order. */
  #ready: Promise<void> | undefined;

  constructor(app: OpenedApp, sealer: Sealer | undefined, options: VisitorOptions) {
    checkOptions("visitor", options, RULES);
    const { session, cookies = {} } = options;
    if (session && !sealer) throw new TypeError("A visitor can have a session only in an app with the option session.");
    this.app = app;
    this.#sealer = sealer;
    const home = app.urlOf("/");
    this.#jar.keep(
      Object.entries(cookies).map(([name, value]) => stringifySetCookie({ name, value, path: "/" })),
      home,
    );
    // Without a path it gets the base path, as the app's own cookie does.
    const line = session && sealer?.lineFor("session", seal(session, "visitor: session") as JsonMap, "", false);
    this.#ready = line?.then((made) => this.#jar.keep([made], home));
  }

  get cookies(): Record<string, string> {
    return { ...parseCookie(this.#jar.header()) } as Record<string, string>;
  }

  async session(): Promise<Partial<SessionData>> {
    await this.#ready;
    return { ...(await this.#sealer?.open("session", this.#jar.header()))?.data } as Partial<SessionData>;
  }

  async fetch(path: string, init?: RequestInit): Promise<Response> {
    await this.#ready;
    const response = await this.#send(this.app.urlOf(path), init);
    await this.app.settle();
    return response;
  }

  async open<State = JsonMap>(path = "/", { headers = {} }: OpenOptions = {}): Promise<TestPage<State>> {
    const { app } = this;
    await this.#ready;
    const known = app.failures.length;
    const { url, response } = await this.#load(app.urlOf(path), { ...headers, [SHELL_HEADER]: SHELL_VERSION });
    const text = await response.text();
    const failure = app.failures[known];
    if (response.status >= 500 && failure) {
      throw new Error(`${url} did not load. ${failure.message} ${messageOf(failure.error)}`, { cause: failure.error });
    }

    const json = DATA_SCRIPT.exec(text)?.[1];
    const data: PageData | undefined = json && JSON.parse(json);
    // The HTML of such an app may come from another server altogether.
    const isBare = response.status === 404 && !data && !app.hasPages;
    const markup = isBare ? "" : text.replace(DATA_SCRIPT, "");
    const isLive = data ? !!data.state : isBare || markup.includes(CLIENT_PATH);
    const loaded = { url, status: isBare ? 200 : response.status, headers: response.headers, markup, data, isLive };
    const page = new OpenedPage<State>(this, loaded, headers);
    await (isLive ? page.connect() : app.settle());
    return page;
  }

  async connect(headers: TabHeaders, onFrame: (text: string) => void, onClose: () => void) {
    const url = this.app.urlOf(SOCKET_PATH);
    const socket = await this.app.network.connect(this.#request(url, { headers }), onFrame, onClose);
    this.#jar.keep(socket.cookies, url);
    return socket;
  }

  /** Fetches the cookies that a method has set. The app does not settle until then. */
  redeem({ page, ticket }: CookieTicket, ofTab: TabHeaders): void {
    if (this.#met.has(ticket)) return;
    this.#met.add(ticket);
    const url = this.app.urlOf(COOKIES_PATH);
    const headers = { ...ofTab, [PAGE_HEADER]: page, [TICKET_HEADER]: `${ticket} ${randomUUID()}` };
    const fetching = Promise.resolve(this.#ready).then(async () => {
      const response = await this.#send(url, { method: "POST", headers });
      if (response.ok) await this.#send(url, { method: "DELETE", headers });
      else {
        const message = "A method's cookies were refused.";
        this.app.failures.push({ error: new Error(`${message} ${await response.text()}`), message, pageId: page });
      }
      this.app.fetching.delete(fetching);
    });
    this.#ready = fetching;
    this.app.fetching.add(fetching);
  }

  #request(url: URL, init?: RequestInit): Request {
    const request = new Request(url, init);
    const cookie = this.#jar.header(url, request.headers.get("cookie"));
    if (cookie) request.headers.set("cookie", cookie);
    return request;
  }

  async #send(url: URL, init?: RequestInit): Promise<Response> {
    const response = await this.app.network.fetch(this.#request(url, init));
    this.#jar.keep(response.headers.getSetCookie(), url);
    return response;
  }

  async #load(first: URL, headers: TabHeaders): Promise<{ url: string; response: Response }> {
    let url = first;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const response = await this.#send(url, { headers });
      const location = response.status >= 300 && response.status < 400 && response.headers.get("location");
      const next = location && !this.app.hasOnePage ? new URL(location, url) : undefined;
      if (next?.origin !== first.origin) return { url: url.pathname + url.search, response };
      url = next;
    }
    throw new Error(`${first.pathname} redirects more than ${MAX_REDIRECTS} times.`);
  }
}
