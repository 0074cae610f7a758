// Tells the hooks what becomes of their elements.
import { callAndWait, guard, hookNames, hooks, moveAfter, ROWS, scopeOf } from "../core.ts";

type Stage = "mounted" | "updated" | "destroyed";

/** `this` is an object of the element's own, to keep a widget in. */
export type Hook = { [Name in Stage]?: (this: HookInstance, element: Element) => void };
type HookInstance = Hook & {
  readonly el: Element;
  /** As `Wirebind.call`. In a row, `req.key` defaults to the row's key. */
  call(method: string, req?: object): Promise<void>;
  /** Listens for a `dom.dispatch` to the document, the element or something in it, until the hook is destroyed. */
  on(event: string, listener: (detail: unknown) => void): void;
};

interface Mounted {
  readonly name: string;
  readonly life: AbortController;
  readonly instance: HookInstance;
}

const mounted = new WeakMap<Element, Mounted>();
const due = new Set<Element>();

export function mountWaiting(): void {
  for (const element of hookNames.keys()) if (!mounted.has(element)) due.add(element);
  runHooks();
}

export function touch(element: Element | null): void {
  if (!hookNames.size) return;
  for (let at = element; at; at = at.parentElement) if (hookNames.has(at)) due.add(at);
}

export function runHooks(): void {
  for (const element of due) {
    due.delete(element);
    const name = hookNames.get(element);
    const hook = name !== undefined && hooks.get(name);
    if (!hook) continue;
    const stage = mounted.has(element) ? "updated" : "mounted";
    const site = mounted.get(element) ?? instantiate(element, name, hook);
    mounted.set(element, site);
    run(site, stage, element);
  }
}

export function destroy(element: Element): void {
  const site = mounted.get(element);
  if (!site) return;
  mounted.delete(element);
  site.life.abort();
  run(site, "destroyed", element);
}

function instantiate(element: Element, name: string, hook: Hook): Mounted {
  const life = new AbortController();
  return { name, life, instance: Object.assign(Object.create(hook) as Hook, toolsFor(element, life)) };
}

function run({ name, instance }: Mounted, stage: Stage, element: Element): void {
  guard("hook_error", `${stage} of the hook "${name}"`, element, () => instance[stage]?.(element));
}

function toolsFor(el: Element, { signal }: AbortController): Omit<HookInstance, Stage> {
  return {
    el,
    // A widget that drags rows about has moved them on its own. The answer says where they belong.
    call: (method, req) => callAndWait(method, { key: scopeOf(el).key, ...req }, { element: el }).finally(restoreRows),
    on(type, listener) {
      const hear = ({ target, detail }: Event & { detail?: unknown }) =>
        (target === document || el.contains(target as Node)) && listener(detail);
      document.addEventListener(type, hear, { signal });
    },
  };
}

/** Puts every row that other code has moved back in its place. */
function restoreRows(): void {
  for (const template of document.querySelectorAll("template")) {
    moveAfter(template, template[ROWS]?.().filter((node) => node.isConnected) ?? []);
  }
}
