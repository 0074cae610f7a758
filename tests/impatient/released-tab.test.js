// A tab that the last release served gets through the deploy of this code, which also adds a field above its others.
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import * as current from "wirebind";
import * as released from "../fixtures/release-973acd0.min.js";
import { afterTest, collectLogs, writeFolder } from "../support/app.js";
import { eventually, expectStatus, expectText, expectValue, useBrowser } from "../support/browser.js";
import { writeModules } from "../support/inline-site.js";
import { startRelay } from "../support/relay.js";

const PASSWORD = "correct horse";
const browser = useBrowser();

async function serve(wirebind, { kind, file, fields }) {
  const { createApp, createElement: h, defineMethod, definePage, memory, raw } = wirebind;
  const signUps = [];
  const signUp = defineMethod("signUp", (_state, { value }) => void signUps.push(value));
  const add = defineMethod("add", ({ count }) => [{ count: count + 1 }]);
  const input = (name) => h("input", { name, type: name === "password" ? name : "text" });
  const markup = (...extras) =>
    h(
      "main",
      null,
      h("form", { onSubmit: signUp }, ...fields.map(input), h("button", { type: "submit" }, "Sign up")),
      h("button", { id: "add", onClick: add }, "Add"),
      ...extras,
    );
  const bound = h("output", { "wb-text": "count" });
  // Markup that can change has the released client fetch the script with which it morphs a page after a restart.
  const shows = {
    bindings: { render: () => markup(bound) },
    "bindings with markup": { render: () => markup(bound, h("div", { "wb-html": "terms" })) },
    "a view": { view: ({ count }) => markup(h("output", null, count)) },
    "a view with markup": { view: ({ count }) => markup(h("output", null, count), raw(`<b>${count}</b>`)) },
  };
  const index = definePage({
    initialState: { count: 0, terms: "<b>Terms</b>" },
    methods: [signUp, add],
    ...shows[kind],
  });
  const pagesDir = writeModules({ index: { default: index } });
  const { logger } = collectLogs();
  const server = await createApp({ pagesDir, backend: memory({ file }), notice: true, logger }).listen({ port: 0 });
  afterTest(() => server.close());
  return { server, signUps };
}

/** Runs in each document. It counts the loads, and notes every field but its own in which the password shows. */
function watch(password) {
  localStorage.loads = Number(localStorage.loads ?? 0) + 1;
  function look() {
    for (const { name, type, value } of document.querySelectorAll("input, textarea")) {
      if (value.includes(password) && type !== "password") localStorage.leak = name;
    }
  }
  new MutationObserver(look).observe(document, { subtree: true, childList: true, attributes: true });
  setInterval(look, 10);
}

const KINDS = ["bindings", "bindings with markup", "a view", "a view with markup"];

test.each(KINDS.flatMap((kind) => ["memory", "file"].map((backend) => [kind, backend])))(
  "%s, on the %s backend: the tab reloads, keeps its text in its field, and works",
  async (kind, backend) => {
    const file = backend === "file" ? join(writeFolder({}), "instances") : undefined;
    const before = await serve(released, { kind, file, fields: ["email", "password"] });
    const relay = await startRelay(before.server.port);
    const page = await browser.open(relay.url, { before: (page) => page.addInitScript(watch, PASSWORD) });
    await page.click("#add");
    await expectText(page, "output", "1");
    await page.fill("[name=email]", "ada@example.com");
    await page.fill("[name=password]", PASSWORD);

    const stopping = before.server.close();
    relay.refuse();
    await stopping;
    const after = await serve(current, { kind, file, fields: ["name", "email", "password"] });
    relay.retarget(after.server.port);
    relay.accept();

    await eventually(async () => expect(await page.evaluate(() => localStorage.loads)).toBe("2"), {
      timeoutMs: 30_000,
    });
    await expectStatus(page, "connected");
    expect(await page.evaluate(() => localStorage.leak)).toBeUndefined();
    await expectValue(page, "[name=email]", "ada@example.com");
    await page.click("#add");
    await expectText(page, "output", file ? "2" : "1");
    await page.click("[type=submit]");
    await eventually(() => expect(after.signUps).toEqual([{ name: "", email: "ada@example.com", password: "" }]));
    expect(await page.evaluate(() => [localStorage.loads, localStorage.leak])).toEqual(["2", undefined]);
  },
);
