import { VOCABULARY } from "../dist/packages/protocol/vocabulary.js";

const EVENTS = "click dblclick input change submit keydown keyup focus blur drop close toggle visible".split(" ");
const SUFFIXES = {
  "wb-on-": EVENTS,
  "wb-do-": EVENTS,
  "wb-args-": EVENTS,
  "wb-attr-": "href src title value disabled hidden checked aria-expanded aria-pressed".split(" "),
  "wb-class-": ["active"],
};
const TAKES_NO_VALUE = ["wb-ignore", "wb-link", "wb-cancel", "wb-stop", "wb-prevent", "wb-reset"];

/** The wb- attributes in the custom data format of VS Code's HTML language service, which has no patterns. */
export const htmlData = {
  version: 1.1,
  globalAttributes: Object.entries(VOCABULARY).flatMap(([start, description]) =>
    (SUFFIXES[start] ?? [""]).map((suffix) => ({
      name: start + suffix,
      description,
      ...(TAKES_NO_VALUE.includes(start) && { valueSet: "v" }),
    })),
  ),
};
