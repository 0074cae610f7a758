// Follows one long list: knows its place, and takes it to another.
import { LANDED, LIST, type Seek, type Side, type Sight } from "../../../packages/protocol/long-list.ts";
import { callAndWait } from "../../core.ts";
import { boxOf, edgeOf, isAtStart, nameOf, portOf, putRow, rowsOf, scrollDown } from "./layout.ts";
import { notePlace, type Place } from "./places.ts";

/** In screens. It is more than a sensor reaches, so that dropping rows does not make the list ask for them again. */
const KEPT_BEYOND_VIEW = 1.5;

export class Follower {
  readonly root: HTMLElement;
  readonly name: string;
  /** Undefined while the list is out of view. */
  place: Place | undefined;
  /** After Back, the address changes before the page does. */
  readonly #path = location.pathname;
  readonly #resizes = new ResizeObserver(() => this.steady());
  /** The first row in view, and how far down the list it starts. */
  #anchor: { row: Element; depth: number } | undefined;
  #seeks = 0;

  constructor(root: HTMLElement) {
    this.root = root;
    this.name = root.getAttribute(LIST) as string;
    this.#resizes.observe(root);
  }

  get isCurrent(): boolean {
    return this.root.isConnected && this.root.getAttribute(LIST) === this.name && this.#path === location.pathname;
  }

  end(): void {
    this.#resizes.disconnect();
  }

  /** Call it whenever the list may have moved. */
  look(): void {
    const { root } = this;
    const port = portOf(root);
    const { top } = boxOf(root);
    const row = top < port.bottom ? rowsOf(root).find((each) => boxOf(each).bottom > port.top) : undefined;
    const isStart = isAtStart(root, port);
    this.#anchor = row && !isStart ? { row, depth: boxOf(row).top - top } : undefined;
    if (this.#seeks || !this.isCurrent) return;
    this.place = isStart ? null : row && [nameOf(row) as string, boxOf(row).top - port.top];
    notePlace(this.name, this.place);
  }

  /** Makes up for rows above the view that have changed in height, as when an image loads, and then looks. */
  steady(): void {
    const { row, depth = 0 } = this.#anchor ?? {};
    if (row?.isConnected) scrollDown(portOf(this.root), boxOf(row).top - boxOf(this.root).top - depth);
    this.look();
  }

  /** What the server needs to know before it loads rows on one side. */
  sight(growing?: Side): Sight {
    const { root } = this;
    const { top, bottom } = portOf(root);
    const margin = KEPT_BEYOND_VIEW * innerHeight;
    const rows = rowsOf(root);
    const far =
      growing === "before"
        ? rows.find((row) => boxOf(row).top > bottom + margin)
        : rows.findLast((row) => boxOf(row).bottom < top - margin);
    return { far: nameOf(far), focus: nameOf(root.querySelector(":scope>[role=list]>:focus-within") ?? undefined) };
  }

  /** With `asks`, it goes by way of the server even to a row that is here, and so arrives after earlier calls. */
  goTo(place: Place, asks?: boolean): void {
    const { root } = this;
    this.place = place;
    const find = (name: string | null) => rowsOf(root).find((row) => nameOf(row) === name);
    const isLoaded = place ? find(place[0]) : !edgeOf(root, "before");
    this.#seek(isLoaded && !asks ? undefined : { to: place?.[0] }, () => {
      const port = portOf(root);
      const row = place && (find(place[0]) ?? find(root.getAttribute(LANDED)));
      if (row) putRow(root, row, port.top + place[1], port);
      else scrollDown(port, Math.min(0, boxOf(root).top - port.top));
    });
  }

  /** As Home and End do: all the way, past whatever stands around the list. */
  goToEnd(toEnd: boolean): void {
    this.#seek({ toEnd }, () => {
      const port = portOf(this.root);
      scrollDown(port, port.scroller.scrollHeight * (toEnd ? 1 : -1));
    });
  }

  async #seek(request: Seek | undefined, arrive: () => void): Promise<void> {
    const { root } = this;
    const method = root.getAttribute("wb-on-seek") as string;
    this.#seeks++;
    if (request) root.ariaBusy = "true";
    // Even with nothing to load this waits, since a live navigation scrolls right after it has swapped the page.
    const hasArrived = await (request
      ? callAndWait(method, { value: { ...this.sight(), ...request } }, { element: root }).then(
          () => true,
          () => false,
        )
      : true);
    if (hasArrived && root.isConnected) arrive();
    if (!--this.#seeks) root.ariaBusy = null;
    // A failure has been reported, and the place is kept for a reload.
    if (hasArrived) this.look();
  }
}
