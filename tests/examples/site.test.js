import { eventually, expectStatus, expectText, expectValue } from "../support/browser.js";
import { button, useGallery } from "./gallery.js";

const gallery = useGallery();

const open = (path) => gallery.open(path, { connected: false });
const expectHeading = (page, name) => page.getByRole("heading", { name, exact: true }).waitFor();

test("the home page links to every example; each forbids inline scripts and fits a narrow screen", async () => {
  const page = await open("/");
  await page.setViewportSize({ width: 320, height: 640 });
  const width = () => page.evaluate(() => document.documentElement.scrollWidth);
  const live = ["Kanban board", "Widgets", "Long list", "Counter", "To-do list", "Chat", "DOM actions"];
  const titles = [...live, "htmx counter", "Shopping cart", "Messages", "Streamed reply", "Docs", "Sign-in"];
  await expectText(page, "main a h3", titles);
  expect(await width()).toBe(320);

  const urls = await page.$$eval("main a", (links) => links.map((link) => link.href));
  for (const [index, title] of titles.entries()) {
    const response = await page.goto(urls[index]);
    await expectText(page, "h1", title);
    if ([...live, "Sign-in"].includes(title)) await expectStatus(page, "connected");
    else expect(await page.isVisible(".status")).toBe(false);
    const policy = response.headers()["content-security-policy"];
    expect(policy).toMatch(/script-src 'self'( 'nonce-[^']+')?;/);
    expect(await width()).toBe(320);
  }
});

test("with JavaScript off, a live page shows its rows and the menu works by keyboard", async () => {
  const page = await gallery.openWithoutJavaScript("/todos");
  await expectText(page, "#todos li span", ["Start the gallery", "Read todos.ts", "Build something"]);
  await expectText(page, "#menu [aria-current=page]", "To-do list");
  await button(page, "Examples").press("Enter");
  for (const key of ["Tab", "Tab", "Tab", "Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await page.waitForURL("**/chat");
});

test.each(["/nowhere", "/docs/no/such/article"])("%s gets the 404 page", async (path) => {
  const response = await fetch(gallery.url(path));
  expect(response.status).toBe(404);
  expect(await response.text()).toContain(`There is nothing at <code>${path}</code>`);
});

test("docs: one file answers at any depth", async () => {
  const page = await open("/docs");
  await expectText(page, "article code", 'params.path = ["routing"]');
  await page.getByRole("link", { name: "Catch-all routes" }).press("Enter");
  await expectText(page, "article code", 'params.path = ["routing","catch-all"]');
  expect(await page.title()).toBe("Catch-all routes · Wirebind");
});

test("htmx counter: counts every quick press, apart in each tab, and resets", async () => {
  const page = await open("/htmx-counter");
  const other = await open("/htmx-counter");
  await button(page, "Increment").click({ clickCount: 5 });
  await expectText(page, "output", "5");
  await button(other, "Decrement").press("Space");
  await expectText(other, "output", "-1");
  await button(page, "Reset").press("Enter");
  await expectText(page, "output", "0");
  await button(page, "Increment").press("Enter");
  await expectText(page, "output", "1");
});

test("cart: adds, removes with the focus kept, empties, and refuses an unknown product", async () => {
  const page = await open("/cart");
  await button(page, "Add Coffee beans").click({ clickCount: 2 });
  await button(page, "Add Paper filters").press("Enter");
  await expectText(page, "#cart small", ["2 × $12.50", "1 × $4.75"]);
  await expectText(page, "output", "$29.75");
  await button(page, "Remove one Coffee beans").press("Enter");
  await expectText(page, "output", "$17.25");
  await page.keyboard.press("Enter");
  await expectText(page, "#cart small", ["1 × $4.75"]);
  await button(page, "Empty cart").click();
  await expectText(page, "output", "$0.00");
  expect((await fetch(gallery.url("/cart/yacht/add"), { method: "POST" })).status).toBe(404);
});

test.each([
  ["htmx", open, 0],
  ["JavaScript off", gallery.openWithoutJavaScript, 2],
])("messages: posts, and deletes by path, with %s", async (way, openPage, expectedLoads) => {
  const text = `<b>Olá</b> + ${way}`;
  const page = await openPage("/messages");
  let loads = 0;
  page.on("load", () => loads++);
  const [first, second] = await page.locator("#board li span").allTextContents();
  await page.fill("#text", text);
  await page.press("#text", "Enter");
  await expectText(page, "#board li span", [text, first, second]);
  await expectValue(page, "#text", "");
  await page.waitForLoadState();
  await button(page, `Delete ${first}`).press("Enter");
  await expectText(page, "#board li span", [text, second]);
  await eventually(() => expect(loads).toBe(expectedLoads));
  expect(page.url()).toBe(gallery.url("/messages"));
});

test("reply: Stop ends the request and keeps the words so far; the next reply runs to its end", async () => {
  const page = await open("/reply");
  const replies = () => page.locator("#messages p[id]").allTextContents();
  await page.getByLabel("Question").fill("<i>Why</i>");
  await page.keyboard.press("Enter");
  await eventually(async () => expect((await replies())[0]).toContain("You asked “<i>Why</i>”"));

  const aborted = page.waitForEvent("requestfailed");
  for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
  expect((await aborted).url()).toBe(gallery.url("/ask"));
  await expectText(page, ".stopped", "Stopped.");
  const [stopped] = await replies();
  expect(stopped).not.toContain("That is all.");

  await button(page, "Ask").click();
  await eventually(async () => expect(await replies()).toEqual([stopped, expect.stringContaining("That is all.")]));
  await button(page, "Stop").waitFor({ state: "hidden" });
});

test("signing in names the visitor to the socket; signing out ends the other tabs, but no guest's", async () => {
  gallery.allowComplaint("disconnected");
  const guest = await gallery.open("/todos");
  const page = await gallery.open("/account");
  await expectText(page, ".flash", "Sign in to see your account.");
  await page.getByLabel("Name").fill("<b>Tester</b>");
  await button(page, "Sign in").press("Enter");
  await expectHeading(page, "Signed in as <b>Tester</b>");
  await expectText(page, ".flash", "Welcome, <b>Tester</b>.");
  const cookies = await page.context().cookies();
  expect(cookies).toMatchObject([{ httpOnly: true, sameSite: "Lax" }]);

  const other = await gallery.open("/sign-in");
  await button(other, "Who am I?").press("Enter");
  await expectText(other, "output", "The socket knows you as <b>Tester</b>.");
  await button(page, "Sign out").press("Enter");
  await expectHeading(page, "You are a guest");
  await expectText(page, ".flash", "You have signed out.");
  await expectHeading(other, "This session has ended");
  expect(await other.getByRole("button", { name: "Sign out" }).count()).toBe(0);
  await expectStatus(guest, "connected");

  await page.context().addCookies(cookies);
  await other.getByRole("link", { name: "Sign in again" }).click();
  await expectHeading(other, "You are a guest");
});

test.each(["/sign-in", "/counter/"])("%s names each status in words, on a narrow screen too", async (path) => {
  const page = await gallery.open(path);
  await page.setViewportSize({ width: 320, height: 640 });
  const labels = { connecting: "Connecting", connected: "Live", reconnecting: "Reconnecting", closed: "Ended. Reload" };
  for (const [status, label] of Object.entries(labels)) {
    await page.evaluate((value) => document.documentElement.setAttribute("wb-status", value), status);
    await eventually(async () => expect(await page.innerText("header [role=status]")).toBe(label));
    const { x, width } = await page.locator(".status span:visible").boundingBox();
    expect(width).toBeGreaterThan(15);
    expect(x + width).toBeLessThanOrEqual(320);
  }
});
