// `wirebind/client`: what browser code in an assets folder imports. It stands in front of the global `Wirebind`.
/// <reference lib="dom" preserve="true" />

/** A DOM action as data, in which an element may stand for a node. */
export interface GuessedAction {
  readonly do: string;
  readonly [field: string]: unknown;
}

/** What `this` has in a hook, beside the hook's own members. */
export interface HookTools {
  readonly el: HTMLElement;
  /** As `call`, from this element: it reaches the component around it, and `req.key` defaults to its row's key. */
  call(method: string, req?: object, options?: { optimistic?: () => readonly GuessedAction[] }): Promise<void>;
  /** Listens for a `dom.dispatch` to the document, the element or something in it, until the hook is destroyed. */
  on<Detail = unknown>(event: string, listener: (detail: Detail) => void): void;
}

/** `Own` describes the members that the hook defines, or keeps on `this`. */
export type Hook<Own extends object = object> = Partial<Own> & {
  mounted?(element: HTMLElement): void;
  updated?(element: HTMLElement): void;
  destroyed?(element: HTMLElement): void;
} & ThisType<Own & HookTools>;

/** What a failed call rejects with. */
export interface CallError extends Error {
  readonly code: string;
  /** For a value that was refused: the messages by field. */
  readonly fields?: Readonly<Record<string, string>>;
}

interface Client {
  hook(name: string, definition: object): void;
  call(method: string, req?: object): Promise<void>;
}

const findClient = () => Object.getOwnPropertyDescriptor(window, "Wirebind")?.value as Client | undefined;

const loaded = () =>
  new Promise<Client>((resolve) => {
    const check = () => {
      const client = findClient();
      if (!client) return;
      document.removeEventListener("load", check, true);
      resolve(client);
    };
    // A script's `load` does not bubble.
    document.addEventListener("load", check, true);
    check();
  });

/** A client that ran while the document was being parsed starts at DOMContentLoaded, which is after module scripts. */
const parsed = () =>
  new Promise<void>((resolve) => {
    const [timing] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
    if (document.readyState === "complete" || timing?.domContentLoadedEventStart) return resolve();
    // On the window, so after the client's own listener.
    for (const type of ["DOMContentLoaded", "load"]) addEventListener(type, () => resolve(), { once: true });
  });

let started: Promise<Client> | undefined;

/**
 * Defines what runs for each element with `wb-hook="NAME"`.
 *
 * @example
 * hook<{ chart: Chart }>("chart", {
 *   mounted(element) { this.chart = new Chart(element); },
 *   destroyed() { this.chart.destroy(); },
 * });
 */
export function hook<Own extends object = object>(name: string, definition: Hook<NoInfer<Own>>): void {
  const client = findClient();
  if (client) client.hook(name, definition);
  else loaded().then((late) => late.hook(name, definition));
}

/** Calls a method of the page. Resolves once the page shows the result, and rejects with a `CallError`. */
export async function call(method: string, req?: object): Promise<void> {
  started ??= parsed().then(loaded);
  return (await started).call(method, req);
}
