// One run through the views of a page. A turn needs another when this one has had to wait for a component to start,
// or has met a function component that it cannot tell from an earlier one.

import { createHash } from "node:crypto";
import type { Json } from "../../../packages/protocol/json.ts";
import { isSameVariant } from "../../../packages/protocol/view-match.ts";
import { Cell } from "../../core/instance/cell.ts";
import { writing } from "../../core/methods/bound.ts";
import { messageOf } from "../../platform/errors.ts";
import { andThen, isPromise, type MaybePromise } from "../../platform/maybe-promise.ts";
import { pathTo, statePaths } from "../../values/paths.ts";
import { anyShared } from "../../values/shared.ts";
import type { JsxElement, Props } from "../jsx/element.ts";
import type { Exposure } from "../jsx/exposure.ts";
import { located } from "../jsx/faults.ts";
import { givenProps } from "../jsx/handler.ts";
import { type Trial, variantOfWay } from "../jsx/kinds.ts";
import { Nesting } from "../jsx/nesting.ts";
import { type FunctionComponent, type List, Mounted, type SlotValue, type Use, type ViewNode } from "../jsx/nodes.ts";
import { Renderer, Runaway } from "../jsx/renderer.ts";
import { sameProps } from "../jsx/same-props.ts";
import { SharedCheck } from "../jsx/shared-check.ts";
import { type Definition, PageView } from "./component.ts";
import { asError, type Draft } from "./draft.ts";
import { domIdOf, Placed } from "./placed.ts";
import { migrateComponent, startComponent } from "./start-component.ts";

const MAX_COMPONENTS = 50_000;
/** Components that multiply a level at a time, each level waiting for its `initialState`, never get deep. */
const MAX_WAITING_IN_OWN_KIND = 2000;
const ID_LENGTH = 5;

/** What a pass needs of the page as it stands. */
export interface Standing {
  /** Differs in each turn that starts components, so that no id is ever given twice. */
  readonly generation: number;
  cellAt(place: string): Cell | undefined;
}

export class Pass extends Renderer {
  readonly basePath: string;
  /** The components that are shown. */
  readonly cells: Cell[] = [];
  /** Those of them that have work in their state, or are below one that has. */
  readonly withWork: Cell[] = [];
  readonly exposures: Exposure[] = [];
  /** What the components that ran their views were given. */
  readonly given: [cell: Cell, props: Props][] = [];
  /** Errors that a `failed` view took. */
  readonly caught: [name: string, error: unknown][] = [];
  readonly pending: PromiseLike<unknown>[] = [];
  protected override readonly trial: Trial;
  readonly #draft: Draft;
  readonly #standing: Standing;
  /** A component has been sought by its place, which another may have too. */
  #hasLookedUp = false;
  readonly #restarts: ReadonlySet<Cell> | undefined;
  /** Inside a component that is starting afresh, which takes over none of those that were there. */
  #isAfresh = false;
  /** The components with a state, and the view, around what is being rendered. */
  readonly #around: unknown[] = [];
  #waitingInOwnKind = 0;
  #isBelowWork = false;

  constructor(draft: Draft, standing: Standing, trial: Trial) {
    super();
    this.trial = trial;
    this.#draft = draft;
    this.#standing = standing;
    this.#restarts = draft.restarts;
    this.cell = draft.turn.instance.page;
    if (anyShared) this.sharedCheck = SharedCheck.of(draft.turn.instance.runtime);
    this.basePath = draft.turn.instance.runtime.settings.basePath;
  }

  /** `islands` is given when they are not those that made `old`. */
  run(old: List | undefined, islands: readonly unknown[] | undefined): List {
    this.isFirst = !old;
    try {
      const tree = islands ? this.islands(islands, old ?? null) : (this.refresh(old as List) as List);
      if (this.#hasLookedUp) this.#refuseTwins();
      return tree;
    } finally {
      writing.cell = undefined;
    }
  }

  stateOf(cell: Cell): Json {
    return this.#draft.stateOf(cell) ?? {};
  }

  cellOf(id: string): Cell | undefined {
    if (this.cell?.id === id) return this.cell;
    return this.#draft.turn.instance.others?.get(id) ?? this.cells.findLast((cell) => cell.id === id);
  }

  noteExposure(exposure: Exposure): void {
    this.liveCount++;
    this.exposures.push(exposure);
  }

  protected mount(element: JsxElement, old: SlotValue, nesting: Nesting): ViewNode {
    const type = element.type as Definition;
    const { props } = element;
    const writer = this.writerOf(element);
    const before = old instanceof Mounted && old.use.type === type ? old : undefined;
    if (before && before.use.writer === writer && sameProps(before.use.props, props)) return this.remount(before);
    const { kinds } = this.trial;
    const kind = kinds.find(type) ?? kinds.add(type);
    const use = { type, kind, props, writer, key: this.keys.at(-1), nesting, source: element.source };
    if (element.type !== PageView)
      return this.#show(use, before?.cell ?? this.#cellAt(this.#placeOf(type), this.#wayHere(), use), before);
    const inBody = { ...use, nesting: nesting === Nesting.ANYWHERE ? Nesting.BODY : nesting };
    return this.#show(inBody, this.#draft.turn.instance.page, before);
  }

  protected remount(old: Mounted): ViewNode {
    return this.#show(old.use, old.cell, old);
  }

  #restart(use: Use, ending: Cell): Mounted {
    this.#isAfresh = true;
    try {
      const { place, way } = ending.part(Placed);
      return this.#show(use, this.#cellAt(place, way, use), undefined);
    } finally {
      this.#isAfresh = false;
    }
  }

  #show(use: Use, cell: Cell, old: Mounted | undefined): Mounted {
    if (this.#restarts?.has(cell)) return this.#restart(use, cell);
    const { params } = cell.instance;
    const failure = cell.id ? (this.#draft.failures?.get(cell) ?? cell.part(Placed).failure) : undefined;
    const state = failure ?? this.#draft.stateOf(cell);
    const isCurrent = old?.use === use && old.state === state && old.params === params;
    const { steps, keys, cell: outer, within, depth } = this;
    this.liveCount++;
    this.deeper(use.type.name);
    if (cell.id) this.#count(use.type, cell, state === undefined);
    const aroundCount = this.#around.push(use.type);
    const wasBelowWork = this.#isBelowWork;
    const hasWork = wasBelowWork || (!!cell.id && this.#draft.hasWork(cell));
    const workCount = hasWork ? this.withWork.push(cell) : this.withWork.length;
    this.#isBelowWork = hasWork;
    const { length: cellCount } = this.cells;
    const { length: exposureCount } = this.exposures;
    let child: ViewNode;
    try {
      if (isCurrent) child = this.refresh(old.child);
      else if (failure) throw failure;
      else child = this.content(this.#runView(use, cell, state), old?.child ?? null, use.nesting);
    } catch (error) {
      const { failed, name } = use.type as Definition;
      if (!failed || error instanceof Runaway) throw located(error, use.source);
      this.cells.length = cellCount;
      this.withWork.length = workCount;
      this.#isBelowWork = hasWork;
      this.exposures.length = exposureCount;
      this.#around.length = aroundCount;
      this.depth = depth + 1;
      if (error !== failure || old?.state !== failure) this.caught.push([name, error]);
      const props = this.#enter(use, cell);
      child = this.content(failed(asError(error), props), null, use.nesting);
    }
    this.#around.pop();
    this.#isBelowWork = wasBelowWork;
    this.steps = steps;
    this.keys = keys;
    this.cell = writing.cell = outer;
    this.within = within;
    this.depth = depth;
    return isCurrent && child === old.child ? old : new Mounted(use, cell, state, params, child);
  }

  #count(type: Use["type"], cell: Cell, isWaiting: boolean): void {
    let problem: string | undefined;
    // Those that were started count even when a `failed` view has taken their place.
    if (Math.max(this.cells.push(cell), this.#draft.started?.size ?? 0) > MAX_COMPONENTS)
      problem = `the page has more than ${MAX_COMPONENTS} components`;
    else if (isWaiting && this.#around.includes(type) && ++this.#waitingInOwnKind > MAX_WAITING_IN_OWN_KIND)
      problem = `more than ${MAX_WAITING_IN_OWN_KIND} components inside their own kind wait for their initialState`;
    if (problem) throw this.fault(`${problem}. Does <${type.name}> show itself without end?`, Runaway);
  }

  /** Makes `cell` the one being rendered, and gives its props. */
  #enter(use: Use, cell: Cell): Props {
    const props = cell.id ? this.#propsFor(use, cell) : use.props;
    if (cell.id) this.given.push([cell, props]);
    this.steps = [];
    this.keys = use.key === undefined ? [] : [use.key];
    this.cell = writing.cell = cell;
    this.within = cell.id ? use.type : undefined;
    return props;
  }

  #propsFor(use: Use, cell: Cell): Props {
    givenProps.set(cell, use);
    try {
      return cell.part(Placed).receive(use.props, use.writer as Cell);
    } catch (error) {
      throw this.fault(`<${use.type.name}> ${messageOf(error)}`);
    }
  }

  #runView(use: Use, cell: Cell, state: unknown): unknown {
    const props = this.#enter(use, cell);
    const { params, identity } = cell.instance;
    const { basePath } = this;
    if (!cell.id) return cell.behaviour.view?.(state as never, { $: statePaths, params, identity, basePath } as never);
    const { view, loading } = use.type as Definition;
    if (state === undefined) return loading?.(props);
    return view(state as never, {
      $: pathTo(`$${cell.id}`) as never,
      props,
      domId: domIdOf(cell),
      params,
      identity,
      basePath,
    });
  }

  /** The component that is at this place already, or else a new one. */
  #cellAt(place: string, way: string | undefined, use: Use): Cell {
    const draft = this.#draft;
    const type = use.type as Definition;
    this.#hasLookedUp = true;
    const known = this.#isAfresh ? undefined : this.#standing.cellAt(place);
    // Each pass of the turn has to come to its successor by way of #restart.
    if (known && this.#restarts?.has(known)) return known;
    const started = draft.started?.get(place);
    if (started) {
      started.part(Placed).way = way;
      return started;
    }
    if (known?.behaviour === type.behaviour && isSameVariant(known.part(Placed).way, way)) return known;

    const put = (cell: Cell) => {
      draft.started = (draft.started ?? new Map()).set(place, cell);
      Object.assign(cell.part(Placed), { place, way, key: use.key, props: this.#propsFor(use, cell) });
      return cell;
    };
    const startAfresh = () =>
      startComponent(draft, put(new Cell(draft.turn.instance, type.behaviour, this.#newId(place))), type);
    writing.cell = undefined;
    // Only a cell that comes from a record has yet to learn its behaviour.
    const ready = known?.isUnclaimed
      ? andThen(this.#claim(put(known), type), (fits) => (fits ? undefined : startAfresh()))
      : startAfresh();
    if (isPromise(ready)) this.pending.push(ready);
    return draft.started?.get(place) as Cell;
  }

  /** A list checks its own keys, but siblings that are written out are no list. */
  #refuseTwins(): void {
    const seen = new Set<Cell>();
    const twin = this.cells.find((cell) => seen.size === seen.add(cell).size);
    if (!twin) return;
    const key = JSON.stringify(twin.part(Placed).key);
    const { writer, source } = (givenProps.get(twin) ?? {}) as Partial<Use>;
    this.within = writer?.id ? writer.behaviour : undefined;
    throw located(
      this.fault(`two uses of <${twin.behaviour.name}> have the key ${key}. Use something that differs.`),
      source,
    );
  }

  #claim(cell: Cell, type: Definition): MaybePromise<boolean> {
    const { behaviour } = type;
    const unclaimed = cell.behaviour;
    const { state } = cell;
    cell.behaviour = behaviour;
    if (cell.stateVersion === behaviour.stateVersion) return true;
    const fitted = migrateComponent(this.#draft, cell, type);
    // The view must not see the old state meanwhile.
    if (isPromise(fitted)) cell.forgetState();
    return andThen(fitted, (fits) => {
      if (fits) cell.stateVersion = behaviour.stateVersion;
      else Object.assign(cell, { behaviour: unclaimed, state });
      return fits;
    });
  }

  #placeOf({ name }: Definition): string {
    // The layouts and the view both start at the page, and must not come to the same place.
    const isBesideView = this.#around.length === 0 && this.cell?.behaviour.view;
    let route = isBesideView ? "^" : (this.cell?.findPart(Placed)?.place ?? "");
    for (const step of this.steps) {
      route +=
        typeof step === "string" ? step : typeof step === "function" ? `<${step.name}>` : `#${JSON.stringify(step)}`;
    }
    return createHash("sha1").update(`${route}<${name}>`).digest("base64url").slice(0, 14);
  }

  #wayHere(): string | undefined {
    const functions = this.steps.filter((step) => typeof step === "function") as FunctionComponent[];
    return variantOfWay(
      this.cell?.id ?? "",
      functions.map((type) => this.kindOf(type)),
    );
  }

  /** Made from the place, so that a page which starts afresh has the same ids, and calls that waited still arrive. */
  #newId(place: string): string {
    const { generation } = this.#standing;
    let id = place.slice(0, ID_LENGTH) + (generation ? generation.toString(36) : "");
    while (!this.#draft.takeId(id)) id += "_";
    return id;
  }
}
