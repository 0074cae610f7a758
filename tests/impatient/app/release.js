// What differs between the releases of the app. The process sets it before it loads any page.
import { makeDice } from "../../delivery/dice.js";

export const release = { seed: 0, number: 0, forms: [], savesFile: "" };

/** The first release has the fields as given. Each later one drops, adds and reorders some, but keeps the first given. */
export function fieldsInRelease(usual, spare) {
  if (release.number === 0) return usual;
  const dice = makeDice(release.seed * 1000 + release.number * 10 + usual.length);
  const kept = usual.filter((_, index) => index === 0 || dice.chance(0.7));
  const shuffled = kept.map((field) => [dice.random(), field]).sort(([a], [b]) => a - b);
  return [...spare.filter(() => dice.chance(0.6)), ...shuffled.map(([, field]) => field)];
}

/** How many paragraphs stand above the forms. No two releases in a row have the same number. */
export const bannerCount = () => release.number % 3;
