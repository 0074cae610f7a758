import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterTest, writeFolder } from "../support/app.js";
import { eventually, expectStatus, expectText, expectValue, useBrowser } from "../support/browser.js";
import { collectComplaints } from "../support/console.js";
import { startRelay } from "../support/relay.js";
import { expectAccessible } from "./axe.js";
import { button, startGallery } from "./gallery.js";

const BACKLOG = ["Attach a file", "List the keyboard shortcuts", "Fit the board on a phone"];
const DOING = ["Drag this card to Review", "Refuse a title that is too short"];
const REVIEW = ["Bring the filter back on Back", "Sketch the empty state"];

const browser = useBrowser();
const portOf = ({ url }) => Number(new URL(url).port);

/** A new board behind a link with a round trip of 200 ms. Each `visit` is another browser context. */
async function startBoard() {
  const folder = writeFolder({});
  const env = { KANBAN_DB: join(folder, "board.db") };
  let server = await startGallery(env);
  afterTest(async () => expect(await server.stop()).toEqual({ code: 0, stderr: "" }));
  const relay = await startRelay(portOf(server));
  relay.delay(100);
  const complaints = [];
  return {
    env,
    folder,
    relay,
    /** What pages have logged, apart from the refusals that the test asks for. */
    complaints: (allowed = /$^/) => complaints.filter((text) => !allowed.test(text)),
    async restart(signal) {
      await server.stop(signal);
      server = await startGallery(env);
      relay.retarget(portOf(server));
    },
    async visit(path = "/kanban") {
      const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
      collectComplaints(page.context(), complaints);
      await page.goto(relay.url + path);
      await expectStatus(page, "connected");
      return page;
    },
  };
}

const card = (page, title) => page.locator(".lane [data-card]", { hasText: title });
const lane = (name) => `.lane[data-column=${name}]`;
const expectLane = (page, name, titles) => expectText(page, `${lane(name)} b`, titles);

async function openCard(page, title) {
  await card(page, title).click();
  await page.waitForSelector("#editor[open]");
  await expectValue(page, "[name=title]", title);
}

/** Picks a card up with the mouse and holds it over the top of another, until it has taken that one's place. */
async function holdOver(page, title, otherTitle) {
  await card(page, title).hover();
  const to = await card(page, otherTitle).boundingBox();
  await page.mouse.down();
  let wiggle = 0;
  await eventually(async () => {
    await page.mouse.move(to.x + 100 + (wiggle++ % 2), to.y + 10, { steps: 2 });
    return (await page.locator(".sortable-ghost + li b").allTextContents())[0] === otherTitle;
  });
}

test("two people drag, move by keyboard, and see each other, the chart and their own filters", async () => {
  const board = await startBoard();
  const [one, two] = await Promise.all([board.visit(), board.visit()]);
  for (const page of [one, two]) await expectText(page, ".presence p", "2 here now");
  const edge = () => two.getAttribute("g[data-column=Review] polyline", "points");
  const edgeBefore = await edge();

  await holdOver(one, DOING[0], REVIEW[1]);
  await expectText(one, ".sortable-fallback b", DOING[0]);
  // An update in the middle of the drag.
  await card(two, BACKLOG[0]).press("Shift+ArrowDown");
  await expectLane(one, "Backlog", [BACKLOG[1], BACKLOG[0], BACKLOG[2]]);
  await one.mouse.up();
  for (const page of [two, one]) {
    await expectText(page, ".flow dd", ["3", "1", "3", "3"]);
    await expectLane(page, "Review", [REVIEW[0], DOING[0], REVIEW[1]]);
    await expectLane(page, "Doing", [DOING[1]]);
  }
  expect(await edge()).not.toBe(edgeBefore);
  expect(await one.isVisible("#editor")).toBe(false);

  await holdOver(one, BACKLOG[2], BACKLOG[1]);
  await one.mouse.up();
  for (const page of [two, one]) await expectLane(page, "Backlog", [BACKLOG[2], BACKLOG[1], BACKLOG[0]]);

  for (const key of ["Shift+ArrowRight", "Shift+ArrowUp"]) await two.keyboard.press(key);
  await expectText(two, "#announcement", `${BACKLOG[0]}: Doing, 1 of 2.`);
  await expectText(two, ":focus b", BACKLOG[0]);
  await expectLane(one, "Doing", [BACKLOG[0], DOING[1]]);

  await one.getByRole("radio", { name: "Bug" }).check();
  await expectText(one, ".lane b", [DOING[1], REVIEW[0]]);
  await one.getByLabel("Search cards").pressSequentially("back");
  await expectText(one, ".lane b", [REVIEW[0]]);
  await eventually(() => expect(new URL(one.url()).search).toBe("?q=back&label=Bug"));
  await one.goBack();
  await expectText(one, ".lane b", [DOING[1], REVIEW[0]]);
  await expectValue(one, "[name=q]", "");
  expect(await two.locator(".lane b").count()).toBe(10);

  // Someone else moves the very card that is being held. The drag ends, and their move stands.
  await holdOver(two, BACKLOG[1], REVIEW[0]);
  await one.evaluate(
    (id) => Wirebind.call("dropCard", { value: { id, column: "Done", beforeId: null } }),
    Number(await card(two, BACKLOG[1]).getAttribute("data-card")),
  );
  await expectText(two, ".flow dd", ["1", "2", "3", "4"]);
  await expectText(two, ".sortable-fallback", []);
  await two.mouse.up();
  await holdOver(two, DOING[1], BACKLOG[2]);
  await two.mouse.up();
  await expectText(two, ".flow dd", ["2", "1", "3", "4"]);
  await expectLane(two, "Backlog", [DOING[1], BACKLOG[2]]);

  await two.goto(`${board.relay.url}/kanban?q=PHONE&label=nonsense`);
  await expectText(two, ".lane b", [BACKLOG[2]]);
  expect(board.complaints()).toEqual([]);
});

test("cards are checked, saved and deleted; a file is cancelled, sent and downloaded; all outlives a kill", async () => {
  const board = await startBoard();
  const [one, two] = await Promise.all([board.visit(), board.visit()]);
  const title = "<i>Ship</i> it";

  await one.locator(lane("Doing")).getByLabel("Add a card").click();
  await one.getByLabel("Title").fill("ab");
  await expectText(one, "#title-error", "Use at least 3 characters.");
  expect(await one.getAttribute("[name=title]", "aria-invalid")).toBe("true");
  await one.getByLabel("Title").fill(REVIEW[0]);
  await one.keyboard.press("Enter");
  await expectText(one, "#title-error", "Another card has this title.");
  await one.getByLabel("Title").fill(title);
  await button(one, "Save").dblclick();
  for (const page of [one, two]) await expectLane(page, "Doing", [...DOING, title]);

  await openCard(one, title);
  await eventually(async () => expect(await card(two, title).innerText()).toMatch(/Guest \d is editing/));
  async function choose(name, content) {
    writeFileSync(join(board.folder, name), content);
    await one.setInputFiles("[type=file]", join(board.folder, name));
  }
  await choose("huge.html", Buffer.alloc(10 * 2 ** 20 + 1));
  await eventually(async () => expect(await one.textContent("#file-error")).toContain("larger than 10 MB"));
  const stall = (route) => {
    board.relay.hold("up");
    return route.continue();
  };
  await one.route("**/_wb/upload?*", stall, { times: 1 });
  await choose("cancelled.html", Buffer.alloc(500_000));
  await one.waitForFunction(() => document.querySelector("progress")?.value > 0);
  await button(one, "Cancel").click();
  await one.waitForSelector("progress", { state: "detached" });
  board.relay.release("up");
  const name = "plan (é's).html";
  const content = Buffer.from("<script>alert(1)</script>".repeat(20_000));
  await choose(name, content);
  await expectText(one, ".attachments a", [name]);
  await expectText(one, "#file-error", "");

  await openCard(two, REVIEW[1]);
  two.once("dialog", (question) => question.accept());
  await button(two, "Delete").click();
  await expectLane(one, "Review", [REVIEW[0]]);
  expect(board.complaints(/invalid|too_large/)).toEqual([]);

  const rival = await startGallery(board.env);
  const { status } = await fetch(`${rival.url}/kanban`);
  expect([status, (await rival.stop()).stderr]).toEqual([500, expect.stringContaining("is in use by process")]);

  await board.restart("SIGKILL");
  const three = await board.visit();
  await expectLane(three, "Doing", [...DOING, title]);
  await expectLane(three, "Review", [REVIEW[0]]);
  await openCard(three, title);
  const [download] = await Promise.all([three.waitForEvent("download"), three.click(".attachments a")]);
  expect(download.suggestedFilename()).toBe(name);
  expect(readFileSync(await download.path()).equals(content)).toBe(true);
  const { headers } = await fetch(download.url(), { method: "HEAD" });
  expect(headers.get("content-type")).toBe("application/octet-stream");
  expect(headers.get("content-disposition")).toMatch(/^attachment;/);

  // A tab from before the kill carries on.
  await three.selectOption("#editor [name=column]", "Review");
  await button(three, "Save").click();
  await expectLane(two, "Review", [REVIEW[0], title]);
});

test("adding, moving and deleting show before the server has heard, and go back when it refuses", async () => {
  const board = await startBoard();
  const { relay } = board;
  const [one, two] = await Promise.all([board.visit(), board.visit()]);
  relay.delay(150);
  async function add(title, column) {
    await one.locator(lane("Backlog")).getByLabel("Add a card").click();
    await one.getByLabel("Title").fill(title);
    await one.selectOption("#editor [name=column]", column);
    relay.hold("up");
    await button(one, "Save").click();
    await expectText(one, `${lane(column)} .pending b`, title);
  }

  await add("<b>New</b>", "Doing");
  await holdOver(one, REVIEW[0], DOING[0]);
  await one.mouse.up();
  await card(one, BACKLOG[0]).press("Shift+ArrowRight");
  await one.keyboard.press("Shift+ArrowDown");
  const full = [REVIEW[0], BACKLOG[0], ...DOING, "<b>New</b>"];
  await expectLane(one, "Doing", full);
  await expectLane(two, "Doing", DOING);
  await one.evaluate(
    (selector) => {
      window.orders = new Set();
      const read = () => [...document.querySelectorAll(selector)].map((title) => title.textContent).join();
      document.addEventListener("wb:update", () => orders.add(read()));
    },
    `${lane("Doing")} b`,
  );
  relay.release("up");
  await expectText(one, "#announcement", `${BACKLOG[0]}: Doing, 2 of 5.`);
  expect(await one.evaluate(() => [...orders])).toEqual([full.join()]);
  await expectText(one, ":focus b", BACKLOG[0]);
  await expectLane(two, "Doing", full);

  const isFull = "Doing holds at most 5 cards. Finish one first.";
  relay.hold("up");
  await card(one, REVIEW[1]).press("Shift+ArrowLeft");
  await expectLane(one, "Review", []);
  relay.release("up");
  await expectText(one, "#refusal", isFull);
  await expectText(one, `${lane("Review")} :focus b`, REVIEW[1]);

  await add("One too many", "Doing");
  relay.release("up");
  await expectText(one, "[open] #card-form > [role=alert]", isFull);
  await expectValue(one, "[name=title]", "One too many");
  await expectLane(one, "Doing", full);
  await button(one, "Close").click();

  one.on("dialog", (question) => question.accept());
  async function remove() {
    relay.hold("up");
    await button(one, "Delete").click();
    await expectLane(one, "Review", []);
    relay.release("up");
  }
  await openCard(two, REVIEW[1]);
  await openCard(one, REVIEW[1]);
  await remove();
  await eventually(async () => expect(await one.innerText("[open] #delete-form span")).toMatch(/is editing this card/));
  await expectLane(one, "Review", [REVIEW[1]]);
  await button(two, "Close").click();
  await expectText(one, ".editing", []);
  await remove();
  await expectLane(two, "Review", []);
  expect([await one.isVisible("#editor"), board.complaints(/invalid/)]).toEqual([false, []]);
});

test("axe finds nothing in light or dark, with the editor closed or open; closing it drops the edits", async () => {
  const page = await (await startBoard()).visit();
  await expectAccessible(page);
  await openCard(page, BACKLOG[0]);
  const dataTransfer = await page.evaluateHandle(() => new DataTransfer());
  await dataTransfer.evaluate(({ items }) => items.add(new File(["a"], "a.txt")));
  await page.dispatchEvent("[type=file]", "drop", { dataTransfer });
  await page.fill("[name=title]", "");
  await expectText(page, "#title-error", "Use at least 3 characters.");
  await expectText(page, ".attachments a", "a.txt");
  await expectAccessible(page);

  await button(page, "Remove file").click();
  await expectText(page, ".attachments a", []);
  await button(page, "Close").click();
  await openCard(page, BACKLOG[0]);
  await expectText(page, "#title-error", "");
});

test("the menu goes from example to example without a load, and each works on arrival", async () => {
  const board = await startBoard();
  board.relay.delay(0);
  const page = await board.visit("/todos");
  let loads = 0;
  page.on("load", () => loads++);
  async function go(title) {
    await button(page, "Examples").click();
    await page.locator("#menu").getByText(title).click();
    await expectText(page, "h1", title);
  }

  await go("Kanban board");
  await page.waitForFunction(() =>
    Object.keys(document.querySelector(".lane ol") ?? {}).some((key) => key.startsWith("Sortable")),
  );
  await card(page, BACKLOG[0]).press("Shift+ArrowRight");
  await expectLane(page, "Doing", [BACKLOG[0], ...DOING]);
  await go("htmx counter");
  await page.waitForFunction(() => window.htmx);
  await button(page, "Increment").click();
  await expectText(page, "output", "1");
  await go("Shopping cart");
  await button(page, "Add Coffee beans").click();
  await expectText(page, "output", "$12.50");
  await go("Streamed reply");
  await page.waitForFunction(() =>
    performance.getEntriesByType("resource").some(({ name }) => name.includes("/_wb/assets/sse-")),
  );
  await page.getByLabel("Question").fill("Why");
  await button(page, "Ask").click();
  await eventually(async () => expect(await page.textContent("#messages p[id]")).toContain("You asked “Why”"));
  await go("Kanban board");
  await card(page, BACKLOG[0]).press("Shift+ArrowLeft");
  await expectLane(page, "Backlog", BACKLOG);
  expect([loads, board.complaints()]).toEqual([0, []]);
});
