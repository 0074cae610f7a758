// Scripts expect a document that is still loading. This one finished long ago.

type Listening = Parameters<EventTarget["addEventListener"]>;

export const whenLoaded = (element: Element) =>
  new Promise((done) => {
    for (const type of ["load", "error"]) element.addEventListener(type, done);
  });

/** Gives the function that undoes it. */
function override(target: object, name: string, value: unknown): () => void {
  const own = Object.getOwnPropertyDescriptor(target, name);
  Object.assign(target, { [name]: value });
  return () => (own ? Object.defineProperty(target, name, own) : Reflect.deleteProperty(target, name));
}

/** Ends the overrides for the page before, whose scripts may never arrive. */
let endOverrides: (() => void) | undefined;

/** Until `loaded`, keeps the listeners that are added for the two events of a load, and calls only those. */
export async function asIfLoading(parsed: Promise<unknown>, loaded: Promise<unknown>): Promise<void> {
  endOverrides?.();
  const audience = new EventTarget();
  const { onload } = window;
  const divert = (target: EventTarget) => {
    const add = target.addEventListener.bind(target);
    return override(target, "addEventListener", (...[type, listener, options]: Listening) => {
      const isPast =
        type === "DOMContentLoaded" || (type === "load" && target === window && document.readyState === "complete");
      if (!isPast) add(type, listener, options);
      else audience.addEventListener(type, typeof listener === "function" ? listener.bind(target) : listener, options);
    });
  };
  // Only the document's own parser can take what a script writes.
  const write = () => document.currentScript?.isConnected && location.reload();
  const undos = [
    divert(window),
    divert(document),
    override(document, "write", write),
    override(document, "writeln", write),
  ];
  const end = () => {
    for (const undo of undos.splice(0)) undo();
  };
  endOverrides = end;
  const { body } = document;

  await parsed;
  if (body.isConnected) audience.dispatchEvent(new Event("DOMContentLoaded"));
  await loaded;
  end();
  if (window.onload !== onload && document.readyState === "complete")
    audience.addEventListener("load", (event) => window.onload?.(event));
  if (body.isConnected) audience.dispatchEvent(new Event("load"));
}
