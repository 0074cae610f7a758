// The board's only client code. It tells the server where a card should go, and shows it there while the call waits.
import Sortable from "sortablejs";
import { type CallError, hook } from "wirebind/client";

const STEPS: Record<string, [across: number, down: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const CARD = "li:has([data-card])";

const idOf = (row?: Element) => (row ? Number(row.querySelector<HTMLElement>("[data-card]")?.dataset.card) : null);
const rowOf = (id: number | null) => document.getElementById(`card-${id}`)?.parentElement;
const rowsOf = (list: Element) => [...list.querySelectorAll(CARD)];

interface Cards {
  sortable: Sortable;
  move(row: Element, list: Element, index: number): Promise<void>;
}

hook<Cards>("cards", {
  mounted(list) {
    this.sortable = new Sortable(list, {
      group: "cards",
      draggable: CARD,
      animation: matchMedia("(prefers-reduced-motion)").matches ? 0 : 150,
      // The same dragging for mouse and touch, and a finger that does not linger scrolls.
      forceFallback: true,
      fallbackOnBody: true,
      fallbackTolerance: 4,
      delay: 150,
      delayOnTouchOnly: true,
      onEnd: ({ item, to }) => item.isConnected && this.move(item, to, rowsOf(to).indexOf(item)),
    });

    list.addEventListener("keydown", (event) => {
      const row = event.target instanceof Element && event.target.closest(CARD);
      const step = STEPS[event.key];
      if (!row || !event.shiftKey || !step) return;
      event.preventDefault();
      const [across, down] = step;
      const lists = [...document.querySelectorAll(".lane ol")];
      const to = lists[lists.indexOf(list) + across];
      if (to) this.move(row, to, Math.max(0, rowsOf(list).indexOf(row) + down));
    });
  },

  async move(row, list, index) {
    const id = idOf(row);
    const beforeId = idOf(rowsOf(list).filter((each) => each !== row)[index]);
    const column = list.closest<HTMLElement>("[data-column]")?.dataset.column;
    // It runs again after each update, which may have moved either card.
    const optimistic = () => {
      const [child, before] = [rowOf(id), rowOf(beforeId)];
      const position = before ? [...list.children].filter((each) => each !== child).indexOf(before) : -1;
      return [{ do: "addChild", parent: list, child, position: position < 0 ? "end" : position }];
    };
    const tell = (text: string) => document.getElementById("refusal")?.replaceChildren(text);
    tell("");
    try {
      await this.call("dropCard", { value: { id, column, beforeId } }, { optimistic });
    } catch (error) {
      tell((error as CallError).fields?.[""] ?? "The card could not be moved.");
      rowOf(id)?.animate({ boxShadow: ["0 0 0 3px var(--danger)", "none"] }, { duration: 2000, easing: "ease-in" });
    }
  },

  updated() {
    // Someone else has moved or deleted the card that is being held. SortableJS cannot go on without it, so let go.
    if (Sortable.dragged?.isConnected === false) {
      for (const type of ["pointerup", "mouseup"]) document.dispatchEvent(new PointerEvent(type));
    }
  },

  destroyed() {
    this.sortable.destroy();
  },
});
