// The views of one page instance: what they last gave, and how each turn moves the browser on from there.

import type { JsonMap } from "../../../packages/protocol/json.ts";
import { VIEW_KEY, type View } from "../../../packages/protocol/view.ts";
import type { Cell } from "../../core/instance/cell.ts";
import { announceConnection } from "../../core/instance/on-connect.ts";
import type { Gathering, Part, Presenter } from "../../core/instance/parts.ts";
import type { Turn } from "../../core/instance/turn.ts";
import { COMPONENT_GONE, ENDED, Refusal } from "../../platform/errors.ts";
import { isPromise, type MaybePromise } from "../../platform/maybe-promise.ts";
import type { Change } from "../../values/advance.ts";
import { NO_DIFFS } from "../../values/advance.ts";
import { Kinds, Trial } from "../jsx/kinds.ts";
import type { List, Markup } from "../jsx/nodes.ts";
import { Draft } from "./draft.ts";
import { Exposed } from "./exposed.ts";
import { fill, Gathered } from "./gathered.ts";
import type { Islands } from "./islands.ts";
import { Pass, type Standing } from "./pass.ts";
import { Patcher } from "./patcher.ts";
import { Placed } from "./placed.ts";
import { listWork, WorkDone, workPatch } from "./work-done.ts";

/** Past this many templates the view is sent afresh, which drops those that it no longer uses. */
const MIN_TEMPLATE_LIMIT = 1000;

/** Whether such a row was found would tell a browser what its fields hold. */
const ROWS_ARE_PRIVATE = new Refusal("not_writable", "In a private state, an edit names its path in req.key alone.");

export class Stage implements Part, Presenter, Standing {
  generation = 0;
  tree: List | undefined;
  readonly #page: Cell;
  #islands: Islands | undefined;
  /** What `tree` was made from. */
  #shownIslands: Islands | undefined;
  #params: unknown;
  #exposed = Exposed.NONE;
  #work: View["d"];
  readonly #kinds: Kinds;
  #patcher: Patcher;
  #templateLimit = MIN_TEMPLATE_LIMIT;
  /** The browser's copy is not known, so the next turn sends all. */
  #owesWhole = false;
  #places: Map<string, Cell> | undefined;

  constructor(page: Cell) {
    this.#page = page;
    this.#kinds = Kinds.of(page.behaviour);
    this.#patcher = new Patcher(this.#kinds);
    page.instance.presenter = this;
  }

  get islands(): Islands | undefined {
    return this.#islands;
  }

  /** From the next turn on it shows these. */
  show(islands: Islands, sendsWhole: boolean): void {
    this.#islands = islands;
    this.#owesWhole ||= sendsWhole;
  }

  cellAt(place: string): Cell | undefined {
    const { others } = this.#page.instance;
    this.#places ??= others && new Map([...others.values()].map((cell) => [cell.part(Placed).place, cell]));
    return this.#places?.get(place);
  }

  present(turn: Turn, change: Change | undefined): MaybePromise<Change> {
    const draft = new Draft(turn);
    const filling = fill(draft, change);
    return isPromise(filling) ? this.#renderAfter(filling, draft) : this.#render(draft);
  }

  gather(): Gathering {
    return new Gathered(this.#page, (draft) => this.#render(draft));
  }

  /** A `wb-model` names its path as the browser has it. The edit goes to the cell and the row that it shows. */
  route(named: Cell, req: JsonMap): { cell: Cell; req: JsonMap } | Refusal | undefined {
    const { key, ...rest } = req;
    const isPrivate = named.behaviour.isPrivate || (typeof key === "string" && this.#isComponent(key));
    if (isPrivate && (req.path !== undefined || req.rows !== undefined)) return ROWS_ARE_PRIVATE;
    if (named.id || typeof key !== "string") return undefined;
    const model = this.#exposed.modelAt(key);
    if (model) return { cell: model.cell, req: { ...rest, path: model.steps } };
    const [first = "", ...keys] = key.split(".");
    if (keys.some((each) => each[0] === "$"))
      return new Refusal("not_writable", "The row that was edited is no longer shown.");
    if (!this.#isComponent(first)) return undefined;
    const cell = this.#page.instance.others?.get(first.slice(1));
    return cell ? { cell, req: { ...rest, key: keys.join(".") } } : COMPONENT_GONE;
  }

  #isComponent(path: string): boolean {
    return path[0] === "$" && !Object.hasOwn(this.#page.state, path.split(".", 1)[0] as string);
  }

  /** With `served`, the markup that the HTML of the first response holds, it leaves out what that HTML has. */
  snapshot(served?: ReadonlySet<Markup>): JsonMap {
    if (!this.tree) return {};
    const patcher = new Patcher(this.#kinds, this.#patcher);
    const view = patcher.wire.whole(this.tree, served);
    // A snapshot may be lost, and the browser go on by a replay. So later patches lean on neither set of templates.
    this.#patcher = served ? patcher : new Patcher(this.#kinds, patcher);
    return { ...this.#exposed.shown, [VIEW_KEY]: this.#withWork(view) };
  }

  toRecord(): JsonMap {
    return { islands: this.#islands?.stored ?? [], generation: this.generation };
  }

  #withWork(view: JsonMap): JsonMap {
    return this.#work ? { ...view, d: this.#work } : view;
  }

  /** Many pages may be waiting for the same load, so their views draw on the scheduler's slice. */
  #renderAfter(pending: PromiseLike<unknown>, draft: Draft, trial?: Trial): PromiseLike<Change> {
    const { instance, calledByBrowser } = draft.turn;
    return pending.then(() => instance.runtime.scheduler.run(() => this.#render(draft, trial), !!calledByBrowser));
  }

  #render(draft: Draft, earlier?: Trial): MaybePromise<Change> {
    const { turn } = draft;
    const islands = this.#islands === this.#shownIslands ? undefined : this.#islands?.elements;
    const isDue = draft.changesState || islands || this.#owesWhole || this.#params !== turn.instance.params;
    // Whatever `onClose` does once the page has ended, there is nobody left to show it to.
    const isOver = turn.instance.phase === "ended" && this.#page.hasStarted;
    if (!isDue || isOver) return this.#toChange(draft, undefined);
    if (!turn.isOpen) throw ENDED;
    const trial = new Trial(this.#kinds, earlier);
    const pass = new Pass(draft, this, trial);
    const tree = pass.run(this.tree, islands);
    const isInDoubt = trial.needsAnother();
    if (pass.pending.length > 0) return this.#renderAfter(Promise.all(pass.pending), draft, trial);
    if (isInDoubt) return this.#render(draft, trial);
    const exposed = this.#exposed.next(pass.exposures, (cell) => draft.stateOf(cell));
    return this.#toChange(draft, () => {
      if (pass.cells.length > 0 || turn.instance.others?.size) this.#commitCells(draft, pass);
      if (draft.worked) for (const cell of draft.worked) cell.part(WorkDone);
      return this.#commitTree(tree, exposed, listWork(this.#page, pass.withWork));
    });
  }

  #toChange({ pageChange, pageState, actions }: Draft, commit: Change["commit"]): Change {
    if (pageChange) return { ...pageChange, actions, commit };
    return { diffs: NO_DIFFS, newState: pageState, actions, commit };
  }

  #commitCells({ turn, states, failures, started, joining }: Draft, { cells, given, caught }: Pass): void {
    const { instance } = turn;
    for (const branch of joining ?? []) turn.adopt(branch);
    for (const [cell, props] of given) cell.part(Placed).props = props;
    for (const [cell, error] of failures ?? []) cell.part(Placed).failure = error;
    for (const [name, error] of caught) instance.logFailure(`<${name}>`, error);
    if (started || cells.length !== instance.others?.size) {
      const shown = new Set(cells);
      for (const cell of [...(instance.others?.values() ?? []), ...(started?.values() ?? [])]) {
        if (!shown.has(cell)) instance.runtime.registry.endCell(cell);
      }
      for (const cell of started?.values() ?? []) if (!cell.isGone) instance.add(cell);
      if (started) this.generation++;
      this.#places = undefined;
    }
    const fresh: Cell[] = [];
    for (const [cell, state] of states ?? []) {
      if (!cell.hasStarted && !cell.isGone) fresh.push(cell);
      cell.state = state;
    }
    if (fresh.length === 0) return;
    turn.onCommit(() => {
      if (instance.delivery.link) announceConnection(fresh, false);
      for (const cell of fresh) cell.releaseHeld();
    });
  }

  /** Gives the entries of the patch. */
  #commitTree(tree: List, exposed: Exposed, work: View["d"]): string {
    const [before, exposedBefore, workBefore] = [this.tree, this.#exposed, this.#work];
    this.#work = work;
    this.tree = tree;
    this.#exposed = exposed;
    this.#shownIslands = this.#islands;
    this.#params = this.#page.instance.params;
    // Components that start later must not get the ids of those that a page started afresh would have.
    this.generation ||= 1;
    if (this.#owesWhole || this.#patcher.wire.count > this.#templateLimit) {
      this.#owesWhole = false;
      this.#patcher = new Patcher(this.#kinds, this.#patcher);
      const whole = JSON.stringify(this.#withWork(this.#patcher.wire.whole(tree)));
      this.#page.instance.delivery.rate.noteResent(whole.length);
      this.#templateLimit = Math.max(MIN_TEMPLATE_LIMIT, 2 * this.#patcher.wire.count);
      return [...exposed.entriesSince(undefined), `"${VIEW_KEY}":["=",${whole}]`].join();
    }
    const patch = before && this.#patcher.view(before, tree, workPatch(workBefore, work));
    const entry = patch ? `"${VIEW_KEY}":${patch}` : "";
    return exposed === exposedBefore
      ? entry
      : [...exposed.entriesSince(exposedBefore), ...(entry ? [entry] : [])].join();
  }
}
