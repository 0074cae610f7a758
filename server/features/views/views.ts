// Views and components, as the core meets them.

import { equal, type JsonList } from "../../../packages/protocol/json.ts";
import { SEND_VIEW } from "../../../packages/protocol/view.ts";
import { turnOf } from "../../core/instance/context.ts";
import type { ValueFor } from "../../core/methods/handler.ts";
import { defineMethod } from "../../core/methods/method.ts";
import type { Feature } from "../../core/runtime/feature.ts";
import "../jsx/static.ts";
import { emit } from "./emit.ts";
import { ONLY_VIEW, reviveIslands } from "./islands.ts";
import { domIdOf, Placed } from "./placed.ts";
import { Stage } from "./stage.ts";
import { WorkDone } from "./work-done.ts";

/** A component's events, by name: "full" for the prop `onFull`. */
type EventsOf<Props> = string extends keyof Props
  ? Record<string, unknown>
  : {
      [Name in keyof Props as Name extends `on${infer Event extends Capitalize<string>}`
        ? Uncapitalize<Event>
        : never]-?: ValueFor<Props[Name]>;
    };

declare module "../../core/methods/context.ts" {
  interface Context<Props> {
    /** In a component: its props. Type them with `ctx: Context<Props>`. */
    readonly props: Props;
    /** The `domId` that the view of this component gets. */
    readonly domId: string;
    /** In a component: runs the method that it was given for this event, as `onFull` for "full", in the same turn. */
    emit<Event extends keyof EventsOf<Props>>(
      event: Event,
      ...value: [value: EventsOf<Props>[Event]] | (undefined extends EventsOf<Props>[Event] ? [] : never)
    ): void;
  }
}

declare module "../../core/settings.ts" {
  interface Settings {
    readonly basePath: string;
  }
}

declare module "../../core/methods/live.ts" {
  interface Behaviour {
    readonly view?: (state: never, context: never) => unknown;
  }
}

const NO_PROPS = Object.freeze({});

/**
 * Sends the whole view, to a browser whose HTML was not as expected. A tab that has reloaded for a new release names the
 * instance that the reload made, which has the islands of the new markup.
 */
const sendView = defineMethod(SEND_VIEW, (_state: object, { value }, ctx) => {
  const { page, params, identity, runtime, delivery } = turnOf(ctx).instance;
  const refusal = delivery.rate.refuseResend();
  if (refusal) throw refusal;
  const other = typeof value === "string" ? runtime.registry.findOwned(value, identity) : undefined;
  // The components of another path have not passed the guards of this one.
  const isSamePage =
    other?.page.behaviour === page.behaviour &&
    page.behaviour.pathParams.every((name) => equal(other.params[name], params[name]));
  const newer = isSamePage ? other.page.findPart(Stage)?.islands : undefined;
  const islands = newer ? reviveIslands(newer.stored, page) : page.findPart(Stage)?.islands;
  if (islands) page.part(Stage).show(islands, true);
});

export const views: Feature = {
  methods: [sendView],
  context: {
    props: ({ cell }) => cell.findPart(Placed)?.props ?? NO_PROPS,
    domId: ({ cell }) => domIdOf(cell),
    emit: (turn) => (event: unknown, value: unknown) => emit(turn, event, value),
  },
  restore(cell, { islands, generation = 0, place, hasWork }) {
    if (hasWork) cell.part(WorkDone);
    if (cell.id) cell.part(Placed).place = place as string;
    if (cell.id || !(islands || cell.behaviour.view)) return true;
    const stage = cell.part(Stage);
    stage.generation = generation as number;
    // A page that has taken up a view since it was stored learns of its other islands when its tab reloads.
    stage.show(islands ? reviveIslands(islands as JsonList, cell) : ONLY_VIEW, true);
    return true;
  },
};
