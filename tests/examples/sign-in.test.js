import { eventually, expectStatus, expectText } from "../support/browser.js";
import { useGallery } from "./gallery.js";

const gallery = useGallery();

const press = (page, name) => page.getByRole("button", { name, exact: true }).press("Enter");
const expectHeading = (page, name) => page.getByRole("heading", { name, exact: true }).waitFor();

test("signing in names the visitor to the socket; signing out ends the other tabs, but no guest's", async () => {
  gallery.allowComplaint("disconnected");
  const guest = await gallery.open("/todos");
  const page = await gallery.open("/sign-in");
  await page.getByLabel("Name").fill("<b>Tester</b>");
  await press(page, "Sign in");
  await expectHeading(page, "Signed in as <b>Tester</b>");
  const cookies = await page.context().cookies();
  expect(cookies).toMatchObject([{ httpOnly: true, sameSite: "Lax" }]);

  const other = await gallery.open("/sign-in");
  await press(other, "Who am I?");
  await expectText(other, "output", "The socket knows you as <b>Tester</b>.");
  await press(page, "Sign out");
  await expectHeading(page, "You are a guest");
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
