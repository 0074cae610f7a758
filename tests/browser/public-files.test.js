import { test } from "@jest/globals";
import { startApp, writeFolder } from "../support/app.js";
import { expectText, useBrowser } from "../support/browser.js";

const browser = useBrowser();

test("a public page reads right in the encoding that it was saved in", async () => {
  const files = {
    "western.html": Buffer.from('<meta charset="windows-1252"><p>caf\xe9 \x80</p>', "latin1"),
    "wide.html": Buffer.from("\ufeff<p>café €</p>", "utf16le"),
    "converted.html": '<meta charset="windows-1252"><p>café €</p>',
    "bare.html": "<p>café €</p>",
  };
  const { url } = await startApp({ publicDir: writeFolder(files) });
  const page = await browser.open("about:blank", { connected: false });
  for (const name of Object.keys(files)) {
    await page.goto(`${url}/${name}`);
    await expectText(page, "p", "café €");
  }
});
