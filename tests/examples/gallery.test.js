import { eventually, expectText, expectValue } from "../support/browser.js";
import { button, useGallery } from "./gallery.js";

const gallery = useGallery();

const expectFocus = (page, selector) =>
  eventually(() => page.locator(selector).evaluate((element) => element === document.activeElement));

/** Types into a field, presses Enter, and waits for the server to clear it. */
async function submit(page, label, text) {
  const field = page.getByLabel(label, { exact: true });
  await field.pressSequentially(text);
  await field.press("Enter");
  await eventually(async () => expect(await field.inputValue()).toBe(""));
}

describe("counter", () => {
  test("counts by mouse and by keyboard, apart in each tab", async () => {
    const page = await gallery.open("/counter");
    const other = await gallery.open("/counter");
    await button(page, "Increment").click();
    await expectText(page, "output", "1");
    await page.keyboard.press("Enter");
    await expectText(page, "output", "2");

    await button(other, "Decrement").press("Space");
    await expectText(other, "output", "-1");
    await expectText(page, "output", "2");

    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    await expectText(page, "output", "0");
  });
});

describe("to-do list", () => {
  const TEXTS = "#todos li span";

  test("adds, toggles and removes, and keeps the count", async () => {
    const page = await gallery.open("/todos");
    await expectText(page, "output", "2");
    await page.getByLabel("New to-do").press("Enter");
    await submit(page, "New to-do", " <b>Tea</b> ");
    await expectText(page, TEXTS, ["Start the gallery", "Read todos.ts", "Build something", "<b>Tea</b>"]);
    await expectText(page, "output", "3");

    await page.getByLabel("Read todos.ts").check();
    await expectText(page, ".done span", ["Start the gallery", "Read todos.ts"]);
    await page.getByLabel("Start the gallery").uncheck();
    await expectText(page, ".done span", ["Read todos.ts"]);

    await page.locator("li", { hasText: "Build something" }).getByRole("button").click();
    await expectText(page, TEXTS, ["Start the gallery", "Read todos.ts", "<b>Tea</b>"]);
    await expectText(page, "output", "2");

    await button(page, "Clear done").click();
    await expectText(page, TEXTS, ["Start the gallery", "<b>Tea</b>"]);
  });

  test("filters and toggles by keyboard", async () => {
    const page = await gallery.open("/todos");
    await page.getByRole("radio", { name: "All", checked: true }).press("ArrowRight");
    await expectText(page, TEXTS, ["Read todos.ts", "Build something"]);
    await page.keyboard.press("ArrowRight");
    await expectText(page, TEXTS, ["Start the gallery"]);
    await expectText(page, ".empty", []);

    for (const key of ["Shift+Tab", "Shift+Tab", "Space"]) await page.keyboard.press(key);
    await expectText(page, TEXTS, []);
    await expectText(page, ".empty", "Nothing here.");
    await expectText(page, "output", "3");
  });
});

describe("chat", () => {
  const TEXTS = "#messages li p";

  beforeEach(gallery.restart);

  async function join(page, room) {
    await page.getByLabel(`#${room}`).check();
    await eventually(async () => (await page.evaluate(() => Wirebind.state.room)) === room);
  }

  async function enter(room, name) {
    const page = await gallery.open("/chat");
    await page.getByLabel("Your name").fill(name);
    await join(page, room);
    return page;
  }

  test("two tabs talk to each other", async () => {
    const left = await enter("general", "Left");
    const right = await enter("general", "Right");
    await expectText(left, ".empty", "No messages in #general yet.");
    await submit(left, "Message", "Hello");
    await expectText(right, TEXTS, ["Hello"]);
    await submit(right, "Message", "<img src=x>");

    for (const page of [left, right]) {
      await expectText(page, TEXTS, ["Hello", "<img src=x>"]);
      await expectText(page, "#messages li b", ["Left", "Right"]);
    }
    await expectText(left, ".mine p", "Hello");
    await expectText(right, ".mine p", "<img src=x>");
  });

  test("messages stay in their room, and are there for whoever joins later", async () => {
    const stayer = await enter("general", "Stayer");
    const mover = await enter("general", "Mover");
    await submit(stayer, "Message", "one");
    await expectText(mover, TEXTS, ["one"]);

    await join(mover, "design");
    await submit(stayer, "Message", "two");
    await submit(mover, "Message", "aside");
    await expectText(mover, TEXTS, ["aside"]);
    await submit(stayer, "Message", "three");
    await expectText(stayer, TEXTS, ["one", "two", "three"]);

    await join(mover, "general");
    await expectText(mover, TEXTS, ["one", "two", "three"]);
  });

  test("a room is picked, and a message sent, by keyboard alone", async () => {
    const page = await gallery.open("/chat");
    await expectText(page, ".empty", "Pick a room to join.");
    expect(await page.isDisabled("#new-message")).toBe(true);

    await page.getByLabel("#general").press("ArrowRight");
    await expectText(page, ".empty", "No messages in #design yet.");
    for (const key of ["Tab", "Tab", "H", "i", "Tab", "Enter"]) await page.keyboard.press(key);
    await expectText(page, TEXTS, ["Hi"]);
    await expectValue(page, "#new-message", "");
    await expectFocus(page, "#new-message");
  });
});

describe("DOM actions", () => {
  const NOTES = "#notes li span";

  const expectBoard = (page, picture) =>
    eventually(async () => {
      const rows = await page.$$eval("#board > div", (rows) =>
        rows.map((row) => [...row.children].map((tile) => (tile.matches(".lit") ? "#" : ".")).join("")),
      );
      expect(rows).toEqual(picture);
    });

  test("loops reach every tile and every row", async () => {
    const page = await gallery.open("/dom-actions");
    await expectBoard(page, [".##.##.", "#######", "#######", ".#####.", "..###..", "...#..."]);
    await button(page, "Invert").press("Enter");
    await expectBoard(page, ["#..#..#", ".......", ".......", "#.....#", "##...##", "###.###"]);
    await button(page, "Shift left").click();
    await expectBoard(page, ["..#..##", ".......", ".......", ".....##", "#...###", "##.####"]);
    await button(page, "Shift down").click();
    await expectBoard(page, ["##.####", "..#..##", ".......", ".......", ".....##", "#...###"]);
    await button(page, "Change shape").click();
    await eventually(async () => expect(await page.getAttribute("#board", "data-round")).toBe(""));
  });

  test("notes are added, removed, and cleared after a dialog", async () => {
    const page = await gallery.open("/dom-actions");
    await page.getByLabel("New note").press("Enter");
    for (const text of ["first", '"><i>second', "third"]) await submit(page, "New note", text);
    await expectText(page, NOTES, ["third", '"><i>second', "first"]);
    await button(page, 'Remove "><i>second').click();
    await expectText(page, NOTES, ["third", "first"]);

    await button(page, "Clear notes…").press("Enter");
    await expectFocus(page, "dialog [type=submit]");
    await page.keyboard.press("Enter");
    await expectFocus(page, "[wb-on-click=askToClear]");
    await expectText(page, NOTES, ["third", "first"]);

    await page.keyboard.press("Enter");
    await button(page, "Clear").click();
    await expectText(page, NOTES, []);
    expect(await page.isVisible("dialog")).toBe(false);
  });
});
