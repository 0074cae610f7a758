// Tells the hooks what becomes of their elements.
import { guard } from "../base/report.ts";

type Stage = "mounted" | "updated" | "destroyed";

export type Hook = { [Name in Stage]?: (element: Element) => void };
/** Makes a hook's `this` for one element. The signal aborts when the element goes. */
export type Instantiate = (element: Element, signal: AbortSignal) => Hook;

interface Mounted {
  readonly name: string;
  readonly life: AbortController;
  readonly instance: Hook;
}

const hooks = new Map<string, Instantiate>();
/** The bound elements that name a hook. */
export const hookNames = new Map<Element, string>();
const mounted = new WeakMap<Element, Mounted>();
const due = new Set<Element>();

/** Elements that were waiting for this hook are mounted now, so the order of scripts does not matter. */
export function addHook(name: string, instantiate: Instantiate): void {
  hooks.set(name, instantiate);
  for (const element of hookNames.keys()) if (!mounted.has(element)) due.add(element);
  runHooks();
}

export function bindHook(element: Element, name: string): () => void {
  hookNames.set(element, name);
  touch(element);
  return () => {
    hookNames.delete(element);
    const site = mounted.get(element);
    if (!site) return;
    mounted.delete(element);
    site.life.abort();
    run(site, "destroyed", element);
  };
}

/** Notes that an update reached this element, for the hooks on and around it. */
export function touch(element: Element | null): void {
  if (!hookNames.size) return;
  for (let at = element; at; at = at.parentElement) if (hookNames.has(at)) due.add(at);
}

export function runHooks(): void {
  for (const element of due) {
    due.delete(element);
    const name = hookNames.get(element);
    const instantiate = name !== undefined && hooks.get(name);
    if (!instantiate) continue;
    const known = mounted.get(element);
    if (known) run(known, "updated", element);
    else {
      const life = new AbortController();
      const site = { name, life, instance: instantiate(element, life.signal) };
      mounted.set(element, site);
      run(site, "mounted", element);
    }
  }
}

function run({ name, instance }: Mounted, stage: Stage, element: Element): void {
  guard("hook_error", `${stage} of the hook "${name}"`, element, () => instance[stage]?.(element));
}
