// Tells the hooks what becomes of their elements.
import {
  callAndWait,
  captureKey,
  guard,
  type Hook,
  type HookInstance,
  hookNames,
  hooks,
  moveAfter,
  parts,
  ROWS,
  type Stage,
} from "../core.ts";
import { restoreOrder } from "./view/restore-order.ts";

interface Mounted {
  readonly name: string;
  readonly life: AbortController;
  readonly instance: HookInstance;
}

const mounted = new WeakMap<Element, Mounted>();
const due = new Set<Element>();

function mountWaiting(): void {
  for (const element of hookNames.keys()) if (!mounted.has(element)) due.add(element);
  runHooks();
}

function touch(element: Element | null): void {
  if (!hookNames.size) return;
  for (let at = element; at; at = at.parentElement) if (hookNames.has(at)) due.add(at);
}

function runHooks(): void {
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

function destroy(element: Element): void {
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
    call: (method, req) => {
      const given = { ...req };
      return callAndWait(method, given, { element: el, key: "key" in given ? undefined : captureKey(el) }).finally(
        restoreRows,
      );
    },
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
  if (parts.viewTop) restoreOrder(parts.viewTop);
}

parts.hooks = { mountWaiting, touch, runHooks, destroy };
