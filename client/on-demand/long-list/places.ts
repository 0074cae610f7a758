// Where each long list was, for each entry of the tab's history.

/** The first row in view and how far below the top of the port it starts, or null for the start of the list. */
export type Place = readonly [row: string, offset: number] | null;

const KEY = "wirebind-places";
const MAX_PLACES = 100;

// Not history.state: Safari limits how often that is written, and after Back it is too late to write it.
const unsaved = new Map<string, Place | undefined>();

/** Without the Navigation API, the entries that have one URL share their places. */
function keyOf(name: string): string {
  const entry = (window as { navigation?: { currentEntry?: { key: string } } }).navigation?.currentEntry?.key;
  return `${name} ${entry} ${location.pathname}${location.search}`;
}

function readAll(): Map<string, Place | undefined> {
  let all = new Map<string, Place | undefined>();
  try {
    all = new Map(JSON.parse(sessionStorage[KEY]));
  } catch {}
  for (const [key, place] of unsaved) {
    all.delete(key);
    if (place !== undefined) all.set(key, place);
  }
  return all;
}

export const recallPlace = (name: string) => readAll().get(keyOf(name));

export function notePlace(name: string, place: Place | undefined): void {
  const key = keyOf(name);
  unsaved.delete(key);
  unsaved.set(key, place);
  if (unsaved.size > MAX_PLACES) unsaved.delete(unsaved.keys().next().value as string);
}

export function savePlaces(): void {
  // Where storage is refused, places last as long as the document.
  try {
    sessionStorage[KEY] = JSON.stringify([...readAll()].slice(-MAX_PLACES));
    unsaved.clear();
  } catch {}
}
