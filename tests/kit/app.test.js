import { expect, test } from "@jest/globals";
import { createApp, definePage, html } from "wirebind";
import { openApp, openPage } from "wirebind/testing";
import { IMPORTS, named, page } from "../pages/folder-app.js";
import { afterTest, writeFolder } from "../support/app.js";

async function open(options) {
  const app = await openApp(options);
  afterTest(() => app.close());
  return app;
}

test.each([
  ["options", "", (options) => options],
  ["an app with a base path", "/shop", createApp],
])("routes, layouts, redirects, API routes and authenticate, from %s", async (_name, basePath, make) => {
  const pagesDir = writeFolder({
    "_layout.mjs": `${IMPORTS}export default (content) => html\`<main>\${content}</main>\`;`,
    "500.mjs": page(),
    "old.mjs": page('mount: () => redirect("/items/7?tab=a")'),
    "out.mjs": page('mount: () => redirect("https://elsewhere.example/in")'),
    "loop.mjs": page('mount: () => redirect("/loop")'),
    "broken.mjs": page('mount() { throw new Error("no data"); }'),
    "items/[id].mjs": named(
      "item",
      `initialState: (ctx) => ({ user: ctx.identity }),
       actions: { save(params, ctx) { ctx.store.put("saved", params.id); return params.id; } },`,
    ),
  });
  const apiDir = writeFolder({
    "echo.mjs": "export const POST = (params, ctx) => ({ ...params, user: ctx.identity });",
  });
  const authenticate = (request) => request.headers.get("cookie");
  const app = await open(make({ pagesDir, apiDir, basePath, authenticate }));
  const headers = { cookie: "ada" };

  const item = await app.open("/old", { headers });
  expect(item).toMatchObject({ url: `${basePath}/items/7?tab=a`, status: 200, connected: true });
  expect(item.state).toEqual({ user: "ada" });
  expect(item.html).toContain('<main><pre>["item",{"tab":"a","id":"7"}]</pre></main>');
  expect((await item.action("save")).text).toBe("7");
  expect((await item.action("/items/9/save")).text).toBe("9");
  expect(item.store).toEqual({ saved: "9" });

  expect((await app.open("/items/7")).status).toBe(401);
  expect(await app.open("/nope", { headers })).toMatchObject({ status: 404, connected: false });
  expect((await app.open("/out", { headers })).headers.get("location")).toBe("https://elsewhere.example/in");
  await expect(app.open("/loop", { headers })).rejects.toThrow("redirects more than 10 times");
  await expect(app.open("/broken", { headers })).rejects.toThrow("The page broken.mjs failed. no data");
  expect(await (await app.fetch("/broken", { headers })).text()).toContain("<p>page</p>");

  const json = { ...headers, "content-type": "application/json" };
  const response = await app.fetch("/api/echo", { method: "POST", headers: json, body: '{"n":1}' });
  expect(await response.json()).toEqual({ n: 1, user: "ada" });
});

test("a file with the script tag is live, and a page with no live options is not", async () => {
  const publicDir = writeFolder({ "index.html": '<script src="/_wb/client.js"></script><p wb-text="word"></p>' });
  const app = await open({ publicDir, initialState: { word: "hello" } });
  expect((await app.open()).html).toContain(">hello</p>");

  const still = await openPage(definePage({ render: () => html`<p wb-text="word">as written</p>` }));
  afterTest(() => still.close());
  expect(still.html).toContain(">as written</p>");
  await expect(still.call("any")).rejects.toThrow("it has no live options");
});

test("wrong arguments are named", async () => {
  await expect(openPage({})).rejects.toThrow("openPage takes what definePage returned");
  await expect(openApp(definePage({ render: () => html`` }))).rejects.toThrow("use openPage");
  await expect(openApp({ onError: 1 })).rejects.toThrow('"onError" must be a function');
  await expect((await open({})).open("about")).rejects.toThrow('starts with one "/"');
});
