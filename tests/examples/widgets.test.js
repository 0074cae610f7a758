import { openPage } from "wirebind/testing";
import widgets from "../../examples/pages/widgets.tsx";
import { afterTest } from "../support/app.js";
import { eventually, expectText, expectValue } from "../support/browser.js";
import { expectAccessible } from "./axe.js";
import { button, useGallery } from "./gallery.js";

// The one failure that a test brings about is all that is logged.
const gallery = useGallery({
  stderr: expect.stringMatching(/^(.*<SlowPanel> failed.\n.*The sales service is down.\n( .*\n)*)?$/),
});

const FIGURES = ["1,284", "932", "17"];
const [FROM, TO] = ["first", "last"].map((place) => `.autocomplete:${place}-child input`);
const inRow = (row, selector) => `tbody tr:nth-child(${row}) ${selector}`;
const inComment = (text, selector) => `.comments p:has-text("${text}") ~ ${selector}`;
const replyTo = (text) => inComment(text, 'button:text-is("Reply")');
const expectFocus = (page, selector) => page.waitForSelector(`${selector}:focus`);

/** What a screen reader would be told of a combobox. */
function expectCombobox(page, field, expected) {
  const read = (input) => {
    const list = document.getElementById(input.getAttribute("aria-controls"));
    const active = document.getElementById(input.getAttribute("aria-activedescendant"));
    const options = [...list.querySelectorAll("[role=option]")].filter((option) => option.checkVisibility());
    const selected = options.filter((option) => option.ariaSelected === "true");
    if (input.ariaExpanded !== String(options.length > 0)) return "aria-expanded is wrong";
    if (selected.length > 1 || (selected[0] ?? null) !== active) return "aria-selected is wrong";
    return { text: input.value, options: options.map((option) => option.textContent), active: active?.textContent };
  };
  return eventually(async () => expect(await page.$eval(field, read)).toEqual({ options: [], ...expected }));
}

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

test("two autocompletes work apart, by keyboard and by mouse", async () => {
  const page = await gallery.open("/widgets");
  const options = ["Berlin", "Bern"];
  await page.focus(FROM);
  await press(page, "b", "e");
  await expectCombobox(page, FROM, { text: "be", options });
  for (const [key, active] of [
    ["ArrowUp", "Bern"],
    ["ArrowDown", "Berlin"],
    ["ArrowDown", "Bern"],
  ]) {
    await press(page, key);
    await expectCombobox(page, FROM, { text: "be", options, active });
  }
  await expectCombobox(page, TO, { text: "" });
  await press(page, "Escape");
  await expectCombobox(page, FROM, { text: "be" });
  await press(page, "ArrowDown", "Enter");
  await expectCombobox(page, FROM, { text: "Berlin" });

  // No key waits for the answer to the one before it.
  await press(page, "Tab", "l", "ArrowDown", "ArrowDown", "Enter");
  await expectText(page, "#trip", "From Berlin to London.");
  await expectCombobox(page, TO, { text: "London" });
  await press(page, "x");
  await expectText(page, ".autocomplete [role=status]", ["", "Nothing matches."]);

  await page.fill(TO, "p");
  await page.getByRole("option", { name: "Paris" }).hover();
  // A press that ends elsewhere picks nothing, and leaves the list open.
  await page.mouse.down();
  await page.getByRole("option", { name: "Porto" }).hover();
  await page.mouse.up();
  await page.getByRole("option", { name: "Porto" }).click({ delay: 50 });
  await expectCombobox(page, TO, { text: "Porto" });
  await expectText(page, "#trip", "From Berlin to Porto.");
  await expectFocus(page, TO);
  await page.fill(TO, "o");
  await expectCombobox(page, TO, { text: "o", options: ["Oslo"] });
  await press(page, "Shift+Tab");
  await expectCombobox(page, TO, { text: "o" });
  await expectCombobox(page, FROM, { text: "Berlin" });
});

test("rows are edited in place, each with its own errors and text, and the focus follows", async () => {
  const page = await gallery.open("/widgets");
  await button(page, "Edit Coffee beans").press("Enter");
  await expectFocus(page, inRow(1, "[name=name]"));
  await page.fill(inRow(1, "[name=stock]"), "many");
  await press(page, "Enter");
  await expectText(page, "output[form]", ["", "Give a whole number."]);

  await button(page, "Edit Hand grinder").click();
  await page.fill(inRow(3, "[name=name]"), "Paper filters");
  await press(page, "Enter");
  await expectText(page, "output[form]", ["", "Give a whole number.", "Another product has this name.", ""]);
  await expectText(page, ".toasts p", []);
  await page.fill(inRow(3, "[name=name]"), "<b>Mill</b>");
  await press(page, "Enter");
  await expectText(page, "tbody tr:last-child td", ["<b>Mill</b>", "3", "Edit"]);
  await expectFocus(page, inRow(3, "[aria-label^=Edit]"));
  await expectText(page, ".toasts p", "Saved <b>Mill</b>.");
  await expectText(page, "output[form]", ["", "Give a whole number."]);
  await expectValue(page, inRow(1, "[name=stock]"), "many");

  await page.press(inRow(1, "[name=stock]"), "Escape");
  await expectText(page, "tbody tr:first-child td", ["Coffee beans", "24", "Edit"]);
  await press(page, "Enter");
  await expectValue(page, inRow(1, "[name=stock]"), "24");
  await expectText(page, "output[form]", ["", ""]);
});

test("a reply lands under its comment, at any depth, and folding keeps one that is half written", async () => {
  const page = await gallery.open("/widgets");
  await page.press(replyTo("Thanks"), "Enter");
  await expectFocus(page, inComment("Thanks", "form input"));
  await press(page, "Enter");
  await expectText(page, inComment("Thanks", "form output"), "Write something first.");
  await page.keyboard.type("Enjoy");
  await button(page, "Hide replies (1)").first().click();
  await page.waitForSelector(inComment("Thanks", "form input"), { state: "hidden" });
  await button(page, "Show replies (1)").click();
  await page.locator(inComment("Thanks", "form input:visible")).press("Enter");
  await expectText(page, inComment("Thanks", "ul p"), "Enjoy");
  await expectFocus(page, replyTo("Thanks"));

  await page.click(inComment("Thanks", "ul button"));
  await page.getByLabel("Your reply to You").fill("Deeper");
  await press(page, "Enter");
  await expectText(page, inComment("Thanks", "ul ul p"), "Deeper");
  await page.click(replyTo("filters"));
  await expectFocus(page, inComment("filters", "form input"));
  await press(page, "Escape");
  await expectFocus(page, replyTo("filters"));
  await expectText(page, ".comments form", []);
});

test("the slow panel loads after the first response, fails alone, and is tried again", async () => {
  expect(await (await fetch(gallery.url("/widgets"))).text()).toContain("Loading…");
  const page = await gallery.open("/widgets");
  await expectText(page, ".slow-panel dd", FIGURES);
  await page.getByLabel("The service is down").check();
  await button(page, "Reload").click();
  await expectText(page, ".slow-panel p", "The figures could not be loaded. Reload to try again.");
  await expectFocus(page, ".slow-panel button");
  await button(page, "Show a toast").click();
  await expectText(page, ".toasts p", "Hello from the server.");

  // Every widget at its fullest, on a phone.
  await page.setViewportSize({ width: 320, height: 640 });
  await page.click(inRow(1, "[aria-label^=Edit]"));
  await page.fill(inRow(1, "[name=name]"), "");
  await press(page, "Enter");
  await expectText(page, inRow(1, "[name=name] + output"), "Give it a name.");
  await page.click(replyTo("Thanks"));
  await expectFocus(page, inComment("Thanks", "form input"));
  await page.press(FROM, "ArrowDown");
  await expectText(page, "[aria-selected=true]", "Amsterdam");
  await expectAccessible(page);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);

  await page.getByLabel("The service is down").uncheck();
  await button(page, "Reload").click();
  await expectText(page, ".slow-panel p", "Loading…");
  await expectText(page, ".slow-panel dd", FIGURES);
  await expectAccessible(page);
});

test("toasts stay in their own tab, three at most, until they are dismissed or their time is up", async () => {
  const page = await openPage(widgets);
  afterTest(() => page.close());
  const other = await page.app.open(page.url);
  const count = (tab) => tab.findAll(".toasts p").length;
  for (let shown = 0; shown < 4; shown++) {
    await page.advance(1000);
    await page.findByText("Show a toast").click();
  }
  expect([count(page), count(other)]).toEqual([3, 0]);
  await page.findAll("[aria-label=Dismiss]")[0].click();
  expect(count(page)).toBe(2);
  await page.advance(5000);
  expect(count(page)).toBe(1);
  await page.advance(1000);
  expect(count(page)).toBe(0);
});
