// The board's only client code. It tells the server where a card should go, and shows it there while the call waits.
const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const CARD = "li:has([data-card])";

const idOf = (row) => (row ? Number(row.querySelector("[data-card]").dataset.card) : null);
const rowOf = (id) => document.getElementById(`card-${id}`)?.parentElement;
const rowsOf = (list) => [...list.querySelectorAll(CARD)];

Wirebind.hook("cards", {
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
      const row = event.target.closest(CARD);
      if (!row || !event.shiftKey || !STEPS[event.key]) return;
      event.preventDefault();
      const [across, down] = STEPS[event.key];
      const lists = [...document.querySelectorAll(".lane ol")];
      const to = lists[lists.indexOf(list) + across];
      if (to) this.move(row, to, Math.max(0, rowsOf(list).indexOf(row) + down));
    });
  },

  async move(row, list, index) {
    const id = idOf(row);
    const beforeId = idOf(rowsOf(list).filter((each) => each !== row)[index]);
    const { column } = list.closest("[data-column]").dataset;
    // It runs again after each update, which may have moved either card.
    const optimistic = () => {
      const position = [...list.children].filter((each) => each !== rowOf(id)).indexOf(rowOf(beforeId));
      return [{ do: "addChild", parent: list, child: rowOf(id), position: position < 0 ? "end" : position }];
    };
    const refusal = document.getElementById("refusal");
    refusal.textContent = "";
    try {
      await this.call("dropCard", { value: { id, column, beforeId } }, { optimistic });
    } catch (error) {
      refusal.textContent = error.fields?.[""] ?? "The card could not be moved.";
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
