// The person's hands and eyes. Keys and clicks are real input, and none of them waits for the page to be ready.
import { setTimeout as sleep } from "node:timers/promises";
import { eventually } from "../support/wait.js";
import { watch } from "./watcher.js";

/** From here on Unicode has letters that common fonts can draw and that no text of the app or the client uses. */
const FIRST_LETTER = 0x100;
const NAVIGATED = /context was destroyed|Cannot find context|navigat/i;

export async function seatPerson(page, log) {
  await page.addInitScript(watch);
  const devTools = await page.context().newCDPSession(page);
  let typed = 0;

  /** Gives nothing if the document goes meanwhile, as it may at any moment. */
  const inPage = (script, argument) =>
    page.evaluate(script, argument).catch((error) => {
      if (!NAVIGATED.test(error.message)) throw error;
    });

  const focus = (selector) =>
    inPage((selector) => {
      const control = document.querySelector(selector);
      control?.focus();
      control?.setSelectionRange?.(control.value.length, control.value.length);
      return !!control;
    }, selector);

  async function click(selector, times = 1) {
    const point = await inPage((selector) => window.watcher?.aim(selector), selector);
    if (point) await page.mouse.click(...point, { clickCount: times });
    return !!point;
  }

  /** A load that met a cut link leaves the browser's error page, and the person tries again. */
  async function leaveErrorPage() {
    if (!(await inPage(() => location.protocol === "chrome-error:"))) return;
    log("reloads the browser's error page");
    await devTools.send("Page.reload");
    await sleep(50);
  }

  const within = (form) => `[data-form$="/${form}"]`;
  const listed = async (selector, name) =>
    (await inPage(
      ([selector, name]) => [...document.querySelectorAll(selector)].map((each) => each.dataset[name]),
      [selector, name],
    )) ?? [];

  return {
    inPage,
    forms: async () => (await listed("[data-form]", "form")).map((name) => name.split("/")[1]),
    fields: (form) => listed(`${within(form)} [data-field]`, "field"),
    read: () =>
      eventually(async () => {
        await leaveErrorPage();
        return (await inPage(() => window.watcher?.read())) ?? false;
      }),

    async type(form, field, count) {
      if (!(await focus(`${within(form)} [data-field="${field}"]`))) return;
      const letters = Array.from({ length: count }, () => String.fromCharCode(FIRST_LETTER + typed++));
      log(`types ${letters.join("")} into ${form}/${field}`);
      // Playwright's keyboard sends no key events for letters that an American keyboard lacks.
      for (const key of letters) {
        await devTools.send("Input.dispatchKeyEvent", { type: "keyDown", key, text: key });
        await devTools.send("Input.dispatchKeyEvent", { type: "keyUp", key });
      }
    },
    async pressEnter(form, times) {
      if (!(await focus(`${within(form)} input`))) return;
      log(`presses Enter in ${form}${times > 1 ? " twice" : ""}`);
      for (let done = 0; done < times; done++) await page.keyboard.press("Enter");
    },
    async clickSend(form, times) {
      if (await click(`${within(form)} [type="submit"]`, times))
        log(`clicks Send in ${form}${times > 1 ? " twice" : ""}`);
    },
    async openNextRecord(form) {
      if (await click(`[data-opens$="/${form}"]`)) log(`opens the next record in ${form}`);
    },
    async followLink(path) {
      if (await click(`a[href="${path}"]`)) log(`follows the link to ${path}`);
    },
    async dismiss() {
      if (await click("wb-notice button:last-of-type")) log("dismisses the notice");
    },
    /** `way` is "back", "forward", "reload" or the key of a history entry. None of them leaves the site. */
    async travel(way) {
      log(`goes to ${way}`);
      await inPage((way) => window.watcher?.travel(way), way);
    },
  };
}
