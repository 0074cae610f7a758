// Reads what a view shows. It needs no test runner, so the simulation can use it by itself.
import { ViewMarkup } from "../../dist/packages/testing/view-markup.js";
import { PAGE_DATA_ID } from "../../packages/protocol/frames.ts";
import { ISLAND_MARK } from "../../packages/protocol/view.ts";

/** The markup that a browser with this state shows for its views and components. */
export const markupOf = ({ $view }) =>
  new ViewMarkup($view).into(ISLAND_MARK.repeat($view.c.length)).replace(/ wb-note="\d+"|<!--wb-note[ \d]*-->/g, "");

/** The contents of each element with this tag. */
export const contentsOf = (state, tag) =>
  [...markupOf(state).matchAll(new RegExp(`<${tag}\\b[^>]*>(.*?)</${tag}>`, "g"))].map(([, content]) => content);

/** The names by which the markup calls a method, such as "step@aB3dE" for a component's. */
export const addressesOf = (state, method) => markupOf(state).match(new RegExp(`(?<=")${method}(@[\\w-]+)?(?=")`, "g"));

export const pageDataOf = (text) => JSON.parse(new RegExp(`id="${PAGE_DATA_ID}">(.*?)</script>`, "s").exec(text)[1]);
