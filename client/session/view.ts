// The way to the part that shows the state's `$view`.
import { own } from "../../packages/protocol/json.ts";
import { load, parts } from "../base/parts.ts";
import { root } from "../state/scope.ts";

declare module "../base/parts.ts" {
  interface Parts {
    /** Runs after each change of the state, and when a session starts. */
    view(): void;
  }
}

export function showView(): void {
  if (parts.view) parts.view();
  else if (own(root.value, "$view")) load("view");
}

/** A frame that brings a view has to wait for the part, since its DOM actions may need what the view shows.
 * One with an `html` value waits for morphing too. */
export function preloadView(frame?: string): void {
  if (!frame?.includes('"$view":')) return;
  load("view");
  if (frame.includes('"h":')) load("morph");
}
