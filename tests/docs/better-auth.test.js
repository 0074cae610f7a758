// The manual's recipe as it is written, with the real library on SQLite.
import { cp, rm } from "node:fs/promises";
import { join } from "node:path";
import { expectStatus, expectText, useBrowser } from "../support/browser.js";
import { freePort } from "../support/free-port.js";
import { CLI, startServerProcess } from "../support/server-process.js";
import { makeProject, readPage, root, write } from "./manual.js";

const ANN = { name: "Ann", email: "ann@example.com", password: "correct horse" };

const OWN_FILES = {
  "package.json": '{ "type": "module" }',
  "database.ts": `import { getMigrations } from "better-auth/db/migration";
    import { database } from "./empty-database.ts";
    await (await getMigrations({ database })).runMigrations();
    export { database };`,
  "pages/account/leave.ts": `import { defineMethod, definePage, html, redirect } from "wirebind";
    import { auth } from "../../auth.ts";
    const leave = defineMethod("leave", async (_state, _req, ctx) => {
      const { name } = (await auth.$context).authCookies.sessionToken;
      const headers = { cookie: name + "=" + encodeURIComponent(ctx.cookies.get(name)) };
      ctx.cookies.set((await auth.api.signOut({ headers, returnHeaders: true })).headers);
      ctx.disconnect((identity) => identity.sessionId === ctx.identity.sessionId);
      return redirect("/sign-in");
    });
    export default definePage({ initialState: {}, methods: [leave], render: () => html\`<button wb-on-click="leave">Leave</button>\` });`,
};

const browser = useBrowser();
let project;
let server;

const post = (path, body) =>
  fetch(server.url + path, {
    method: "POST",
    headers: { "content-type": "application/json", origin: server.url },
    body: JSON.stringify(body),
  });

beforeAll(async () => {
  project = await makeProject();
  for (const { name, text } of (await readPage("docs/reference/better-auth.md")).blocks)
    await write(join(project, name), text);
  for (const [name, text] of Object.entries(OWN_FILES)) await write(join(project, name), text);
  await cp(join(root, "tests/docs/assumed/database.ts"), join(project, "empty-database.ts"));
  const port = await freePort();
  const env = {
    PORT: port,
    BETTER_AUTH_URL: `http://127.0.0.1:${port}`,
    BETTER_AUTH_SECRET: crypto.randomUUID(),
    BETTER_AUTH_TELEMETRY: "0",
  };
  server = await startServerProcess(process.execPath, [CLI, "start", "--host", "127.0.0.1"], { cwd: project, env });
  expect(await (await post("/api/auth/sign-up/email", ANN)).json()).toMatchObject({ user: { name: "Ann" } });
});

afterAll(async () => {
  await server?.stop();
  await rm(project, { recursive: true, force: true });
});

async function expectSignedOut(page, other, cookies) {
  await expectText(page, "button", "Sign in");
  await expectStatus(other, "closed");
  expect(await browser.context.cookies()).toEqual([]);
  await browser.context.addCookies(cookies);
  await other.reload();
  expect(other.url()).toBe(`${server.url}/sign-in`);
}

test("a method signs in, and a page action signs out", async () => {
  const page = await browser.open(`${server.url}/account`);
  async function submit(password) {
    await page.fill("[name=email]", ANN.email);
    await page.fill("[name=password]", password);
    await page.click("button");
  }
  await submit("wrong");
  await expectText(page, "form [role=alert]", "Invalid email or password");
  await submit(ANN.password);
  await expectText(page, "h1", "Hello, Ann");
  await expectStatus(page, "connected");
  const cookies = await browser.context.cookies();
  expect(cookies).toMatchObject([{ name: "better-auth.session_token", httpOnly: true }]);

  const other = await browser.open(`${server.url}/account`);
  await page.click("button");
  await expectSignedOut(page, other, cookies);
});

test("its own route signs in, and a method signs out", async () => {
  const page = await browser.open(`${server.url}/sign-in`);
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(ANN) };
  expect(await page.evaluate(async (init) => (await fetch("/api/auth/sign-in/email", init)).status, init)).toBe(200);
  const cookies = await browser.context.cookies();
  const other = await browser.open(`${server.url}/account`);
  await expectText(other, "h1", "Hello, Ann");
  await page.goto(`${server.url}/account/leave`);
  await page.click("button");
  await expectSignedOut(page, other, cookies);
});
