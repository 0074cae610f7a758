// Tells the hooks what becomes of their elements.
import {
  callAndWait,
  captureKey,
  type Guessed,
  guard,
  type Hook,
  type HookInstance,
  hookNames,
  hooks,
  load,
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
    call(method, req, { optimistic } = {}) {
      const given: { value?: unknown } = { ...req };
      const onSettled = optimistic && guess(el, optimistic, given.value);
      const options = { element: el, key: "key" in given ? undefined : captureKey(el), onSettled };
      // A widget that drags rows about has moved them on its own. The answer says where they belong.
      return callAndWait(method, given, options).finally(restoreRows);
    },
    on(type, listener) {
      const hear = ({ target, detail }: Event & { detail?: unknown }) =>
        (target === document || el.contains(target as Node)) && listener(detail);
      document.addEventListener(type, hear, { signal });
    },
  };
}

/** Returns the way to end it. The call does not wait for the part. */
function guess(element: Element, actions: Guessed, value: unknown): () => void {
  if (typeof actions !== "function") throw new TypeError('"optimistic" takes a function that returns DOM actions.');
  let isOver = false;
  let end: (() => void) | undefined;
  const start = () => {
    if (isOver) return;
    // The guess has to know the way back to where the server has the rows.
    restoreRows();
    end = parts.optimistic?.startGuess(element, actions, value);
  };
  if (parts.optimistic) start();
  else load("optimistic").then(start);
  return () => {
    isOver = true;
    end?.();
  };
}

/** Puts every row that other code has moved back in its place. */
function restoreRows(): void {
  if (parts.optimistic) parts.optimistic.beneath(placeAllRows);
  else placeAllRows();
}

function placeAllRows(): void {
  for (const template of document.querySelectorAll("template")) {
    moveAfter(template, template[ROWS]?.().filter((node) => node.isConnected) ?? []);
  }
  if (parts.viewTop) restoreOrder(parts.viewTop);
}

parts.hooks = { mountWaiting, touch, runHooks, destroy };
// Now, and not once `load` resolves: by then a frame that was held for this part may have been applied.
mountWaiting();
