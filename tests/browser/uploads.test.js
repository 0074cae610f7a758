import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { writeFolder } from "../support/app.js";
import { eventually, expectText, useBrowser } from "../support/browser.js";
import { countBeside, digest, receiver } from "../support/uploads.js";
import { openBound } from "./bound-page.js";
import { stateOf } from "./slow-link.js";

const browser = useBrowser();

const BODY = `<form wb-on-submit="attach">
  <input name="title" value="Plans"> <input id="docs" type="file" name="docs" multiple> <button id="send">Send</button>
  <input id="photo" type="file" name="photo" wb-on-change="picture">
  <div id="zone" wb-on-drop="attach" style="height: 50px">Drop here</div>
  <template wb-if="$form.upload">
    <b wb-text="$form.upload.name"></b> <progress max="100" wb-attr-value="$form.upload.percent"></progress>
    <button wb-cancel>Cancel</button>
  </template>
  <p id="docs-error" wb-text="$form.errors.docs"></p> <p id="photo-error" wb-text="$form.errors.photo"></p>
  <p id="error" wb-text="$form.error"></p>
</form>
<ul><template wb-each="file in got" wb-by="path"><li wb-text="file.name"></li></template></ul>`;

const file = (name, size = 10, mimeType = "image/png") => ({ name, mimeType, buffer: randomBytes(size) });

async function open() {
  const methods = [
    receiver("attach", { maxFiles: 2 }),
    receiver("picture", { maxBytes: 2 ** 20, accept: ["image/*"] }),
  ];
  const bound = await openBound(browser, BODY, { got: [] }, { methods });
  const { page } = bound;
  const posts = [];
  page.on("request", (request) => request.method() === "POST" && posts.push(request));
  const devtools = await browser.context.newCDPSession(page);
  async function drop(...names) {
    const dataTransfer = await page.evaluateHandle((all) => {
      const transfer = new DataTransfer();
      for (const name of all) transfer.items.add(new File([name], name));
      return transfer;
    }, names);
    await page.dispatchEvent("#zone", "drop", { dataTransfer });
  }
  const throttle = (uploadThroughput) =>
    devtools.send("Network.emulateNetworkConditions", {
      offline: false,
      latency: 0,
      downloadThroughput: -1,
      uploadThroughput,
    });
  return { ...bound, posts, drop, throttle, state: () => stateOf(page, bound.app) };
}

test("files go by change, drop and submit, and one past a limit is refused before it is sent", async () => {
  const { page, posts, drop, state } = await open();
  await page.setInputFiles("#photo", file("big.png", 2 ** 20 + 1));
  await expectText(page, "#photo-error", '"big.png" is larger than 1 MB.');
  await page.setInputFiles("#photo", file("a.txt", 10, "text/plain"));
  await expectText(page, "#photo-error", '"a.txt" is not of an accepted type (image/*).');
  expect(await page.getAttribute("#photo", "aria-invalid")).toBe("true");
  await drop("a", "b", "c");
  await expectText(page, "#error", "Choose at most 2 files.");
  await page.setInputFiles("#docs", [file("a"), file("b"), file("c")]);
  await page.click("#send");
  await expectText(page, "#docs-error", "Choose at most 2 files.");
  expect(posts).toEqual([]);

  await page.setInputFiles("#photo", file('<i>"me".png'));
  await expectText(page, "li", '<i>"me".png');
  await expectText(page, "p", ["", "", ""]);
  await drop("one", "two");
  await expectText(page, "li", ["one", "two"]);
  expect((await state()).got[0]).toMatchObject({ field: "", digest: digest("one") });

  const chosen = [file("a.png", 500_000), file("empty.png", 0)];
  await page.setInputFiles("#docs", chosen);
  await page.dblclick("#send");
  await expectText(page, "li", ["a.png", "empty.png"]);
  expect(await state()).toMatchObject({
    value: { title: "Plans" },
    got: chosen.map(({ buffer }) => ({ field: "docs", digest: digest(buffer) })),
  });
  expect(posts).toHaveLength(3);
});

test("progress outlasts a shorter upload beside it, and cancelling leaves nothing behind", async () => {
  const { page, posts, drop, throttle, state, errors } = await open();
  await throttle(200_000);
  // From disk, since Playwright takes seconds to pass a buffer of this size into the page.
  await page.setInputFiles("#docs", join(writeFolder({ "long.png": randomBytes(5_000_000) }), "long.png"));
  await page.click("#send");
  await eventually(async () => expect(Number(await page.getAttribute("progress", "value"))).toBeGreaterThan(0));
  await drop("short");
  await expectText(page, "li", "short");
  await expectText(page, "b", "long.png");

  await page.click("[wb-cancel]");
  await expectText(page, "b", []);
  expect(await page.getAttribute("form", "aria-busy")).toBe(null);
  const [short] = (await state()).got;
  await eventually(() => expect(countBeside(short)).toBe(1));
  expect([posts.length, await errors()]).toEqual([2, []]);

  await throttle(-1);
  await page.route("**/upload?*", (route) => route.abort(), { times: 1 });
  await page.click("#send");
  await expectText(page, "#error", "The upload broke off. Try again.");
  await page.click("#send");
  await expectText(page, "li", "long.png");
  await expectText(page, "#error", "");
});
