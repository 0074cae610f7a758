import { restoreRows } from "./bindings/place-rows.ts";
import { scopeOf } from "./marks.ts";
import { guard } from "./report.ts";
import { callAndWait } from "./session.ts";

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

interface Site {
  readonly name: string;
  readonly life: AbortController;
  instance?: HookInstance;
}

const hooks = new Map<string, Hook>();
const sites = new Map<Element, Site>();
const due = new Set<Element>();

/** Elements that were waiting for this hook are mounted now, so the order of scripts does not matter. */
export function defineHook(name: string, hook: Hook): void {
  hooks.set(name, hook);
  for (const [element, site] of sites) if (!site.instance) due.add(element);
  runHooks();
}

export function bindHook(element: Element, name: string): () => void {
  const site: Site = { name, life: new AbortController() };
  sites.set(element, site);
  due.add(element);
  return () => {
    sites.delete(element);
    site.life.abort();
    run(site, "destroyed", element);
  };
}

/** Notes that an update reached this element, for the hooks on and around it. */
export function touch(element: Element | null): void {
  if (!sites.size) return;
  for (let at = element; at; at = at.parentElement) if (sites.has(at)) due.add(at);
}

export function runHooks(): void {
  for (const element of due) {
    due.delete(element);
    const site = sites.get(element);
    const hook = site && hooks.get(site.name);
    if (!hook) continue;
    const stage = site.instance ? "updated" : "mounted";
    site.instance ??= Object.assign(Object.create(hook) as Hook, toolsFor(element, site.life));
    run(site, stage, element);
  }
}

function run({ name, instance }: Site, stage: Stage, element: Element): void {
  guard("hook_error", `${stage} of the hook "${name}"`, element, () => instance?.[stage]?.(element));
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
