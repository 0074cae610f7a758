// Edits that cannot be read yet. A custom element takes its new value after the event has passed the document, and
// may tell its form a microtask later still.

const unread: (() => void)[] = [];

export function readLater(read: () => void): void {
  if (unread.push(read) === 1) setTimeout(readEdits);
}

/** Runs ahead of any call and any update, so that both find the edit as they would that of a native control. */
export function readEdits(): void {
  for (const read of unread.splice(0)) read();
}
