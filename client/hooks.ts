import { guard } from "./report.ts";

type Stage = "mounted" | "updated" | "destroyed";

/** `this` is an object of the element's own, to keep a widget in. */
export type Hook = { [Name in Stage]?: (this: HookInstance, element: Element) => void };
type HookInstance = Hook & { el: Element };

interface Site {
  readonly name: string;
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
  const site: Site = { name };
  sites.set(element, site);
  due.add(element);
  return () => {
    sites.delete(element);
    run(site, "destroyed", element);
  };
}

/** Notes that an update reached this element, for the hooks on and around it. */
export function touch(element: Element | null): void {
  if (sites.size === 0) return;
  for (let at = element; at; at = at.parentElement) if (sites.has(at)) due.add(at);
}

export function runHooks(): void {
  for (const element of due) {
    due.delete(element);
    const site = sites.get(element);
    const hook = site && hooks.get(site.name);
    if (!hook) continue;
    const stage = site.instance ? "updated" : "mounted";
    site.instance ??= Object.assign(Object.create(hook) as Hook, { el: element });
    run(site, stage, element);
  }
}

function run({ name, instance }: Site, stage: Stage, element: Element): void {
  guard("hook_error", `${stage} of the hook "${name}"`, element, () => instance?.[stage]?.(element));
}
