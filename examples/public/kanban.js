// The board's only client code. It tells the server where a card should go, and the answer puts the rows in order.
const idOf = (row) => (row ? Number(row.querySelector("[data-card]").dataset.card) : null);

Wirebind.hook("cards", {
  mounted(list) {
    this.sortable = new Sortable(list, {
      group: "cards",
      draggable: "li",
      animation: matchMedia("(prefers-reduced-motion)").matches ? 0 : 150,
      // The same dragging for mouse and touch, and a finger that does not linger scrolls.
      forceFallback: true,
      fallbackOnBody: true,
      fallbackTolerance: 4,
      delay: 150,
      delayOnTouchOnly: true,
      onEnd: ({ item, to }) => {
        if (!item.isConnected) return;
        const rows = [...to.querySelectorAll("li")];
        const { column } = to.closest("[data-column]").dataset;
        const value = { id: idOf(item), column, beforeId: idOf(rows[rows.indexOf(item) + 1]) };
        // A failed call has been reported through wb:error, and its card is put back.
        this.call("dropCard", { value }).catch(() => {});
      },
    });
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
