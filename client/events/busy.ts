// aria-busy on the elements whose calls are unanswered.
const unanswered = new WeakMap<Element, number>();

export function countBusy(elements: readonly Element[], change: number): void {
  for (const element of elements) {
    const count = (unanswered.get(element) ?? 0) + change;
    unanswered.set(element, count);
    element.ariaBusy = count ? "true" : null;
  }
}
