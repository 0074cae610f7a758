// Conduit's rules, through the test kit. conduit-browser.test.js has what only a browser shows.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "@jest/globals";
import { openApp } from "wirebind/testing";
import { z } from "zod";

const folder = mkdtempSync(join(tmpdir(), "conduit-"));
process.env.CONDUIT_DB = join(folder, "conduit.db");
const source = (path) => import(`../../examples/conduit/${path}.ts`);
const { default: conduit } = await source("app");
const { insertArticle, findBySlug } = await source("db/articles");
const { column, run } = await source("db/database");
const { insertSession } = await source("db/sessions");
const { findAccount, insertUser } = await source("db/users");

const SEEDED = "/article/a-loaf-for-a-weekday";
let app;
let count = 0;

beforeAll(async () => {
  app = await openApp(conduit);
});
afterEach(() => expect(app.errors).toEqual([]));
afterAll(async () => {
  await app.close();
  rmSync(folder, { recursive: true });
});

const browserOf = (id) => app.visitor({ session: { key: insertSession(id) } });

/** Signed in, without the wait for a password's hash. */
function member() {
  const name = `member${++count}`;
  const id = insertUser(name, `${name}@example.com`, null);
  const visitor = browserOf(id);
  const write = (content) =>
    `/article/${insertArticle(id, { title: `By ${name}`, description: "About", body: "Text", tags: [], ...content })}`;
  return { id, name, write, visitor, open: (path) => visitor.open(path) };
}

const asGuest = (path) => app.visitor().open(path);
const texts = (page, selector) => page.findAll(selector).map((element) => element.text);
const titles = (page) => texts(page, ".article-preview h1");
const refusal = (action) =>
  action.then(
    () => "accepted",
    (error) => error.fields ?? error.code,
  );

async function send(page, fields) {
  for (const [name, text] of Object.entries(fields)) await page.find(`[name=${name}]`).type(text);
  await page.find(`[name=${Object.keys(fields)[0]}]`).submit();
  return page;
}

async function enterTag(page, text) {
  await page.find("[name=tags]").type(text);
  await page.find("[name=tags]").press("Enter");
  // The kit runs no DOM action, and so leaves the field as it is.
  await page.find("[name=tags]").type("");
}

describe("accounts", () => {
  const ada = { username: "Ada", email: "ada@example.com", password: "crème brûlée" };

  test("signing up stores a salted hash, and signing in needs that password", async () => {
    const home = await (await send(await asGuest("/register"), ada)).follow();
    expect([home.url, home.find('.navbar [href="/profile/Ada"]').text]).toEqual(["/", "Ada"]);
    expect(findAccount(ada.email).passwordHash).toMatch(/^scrypt:32768:8:3:[\da-f]{32}:[\da-f]{64}$/);

    const form = await asGuest(`/login?next=${SEEDED}`);
    const wrong = await Promise.all(
      [ada.email, "nobody@example.com", "baker@demo.invalid"].map((email) =>
        asGuest("/login").then((page) => refusal(send(page, { email, password: "something else" }))),
      ),
    );
    expect(wrong).toEqual(Array(3).fill({ "": "The email address or the password is wrong." }));
    await send(form, { email: "ADA@example.com", password: ada.password.normalize("NFD") });
    expect((await form.follow()).find(".comment-form button").text).toBe("Post Comment");
  });

  test("a bad or taken name or address is refused, by field", async () => {
    const form = await asGuest("/register");
    const bad = await refusal(send(form, { username: "../x", email: "x", password: "short" }));
    expect(Object.keys(bad)).toEqual(["username", "email", "password"]);
    const taken = { username: "DEMO-baker", email: "Guide@demo.invalid", password: "long enough" };
    expect(Object.keys(await refusal(send(form, taken)))).toEqual(["username", "email"]);
  });

  test.each(["//example.com", "/\\example.com", "https://example.com"])(
    "signing in never leads to %s",
    async (next) => {
      expect((await member().open(`/login?next=${encodeURIComponent(next)}`)).url).toBe("/");
    },
  );

  test("signing out revokes the session and closes its tabs, and leaves other browsers alone", async () => {
    const me = member();
    const copy = app.visitor({ cookies: (await me.open("/")).visitor.cookies });
    const [tab, elsewhere] = [await me.open("/"), await browserOf(me.id).open("/")];
    expect((await copy.open("/settings")).url).toBe("/settings");
    const action = (await me.open("/settings")).find("form", "logout").attribute("action");
    expect((await me.visitor.fetch(action, { method: "POST" })).headers.get("location")).toBe("/");
    await app.advance(5000);
    expect([tab.connected, elsewhere.connected]).toEqual([false, true]);
    expect((await copy.open("/settings")).url).toBe("/login");
  });

  test("a new password signs out other browsers, and an empty field keeps the old one", async () => {
    const me = member();
    const other = await browserOf(me.id).open("/");
    await send(await me.open("/settings"), { password: "a new password" });
    await app.advance(5000);
    expect([other.connected, (await other.visitor.open("/editor")).url]).toEqual([false, "/login"]);
    const { passwordHash } = findAccount(`${me.name}@example.com`);
    await send(await me.open("/settings"), { bio: "Changed" });
    expect(findAccount(`${me.name}@example.com`).passwordHash).toBe(passwordHash);
    expect(passwordHash).toMatch(/^scrypt:/);
  });

  test("settings show wherever the user does, and an empty picture is the default one", async () => {
    const me = member();
    const article = await asGuest(me.write());
    const pictures = () => article.find(".article-meta img").attribute("src");
    const changes = { username: "renamed", bio: "<b>Me</b>", image: "https://pictures.invalid/me.png" };
    const profile = await (await send(await me.open("/settings"), changes)).follow();
    expect([profile.url, profile.find(".user-info p").text]).toEqual(["/profile/renamed", "<b>Me</b>"]);
    expect([article.find(".author").text, pictures()]).toEqual(["renamed", changes.image]);
    const settings = await me.open("/settings");
    expect(await refusal(send(settings, { image: "javascript:alert(1)" }))).toHaveProperty("image");
    await send(settings, { image: "", bio: "" });
    expect(pictures()).toBe("/default-avatar.svg");
  });
});

describe("articles", () => {
  const draft = { title: "Déjà vu: 2 cafés?", description: "Twice", body: "## Again\n\n- and *again*" };

  test("are written, edited and deleted, and open pages follow", async () => {
    const me = member();
    const home = await asGuest("/");
    const editor = await me.open("/editor");
    for (const tag of ["One", "gone", "one, c/c++"]) await enterTag(editor, tag);
    await editor.find('[aria-label="Remove gone"]').click();
    const mine = await (await send(editor, { ...draft, tags: "unentered" })).follow();
    expect([mine.url, mine.find(".article-content li em").text]).toEqual(["/article/deja-vu-2-cafes", "again"]);
    expect(texts(mine, ".tag-pill")).toEqual(["one", "c/c++", "unentered"]);
    expect(titles(await asGuest(mine.find(".tag-pill", "c/c++").attribute("href")))).toEqual([draft.title]);
    expect([titles(home)[0], texts(home, ".sidebar .tag-pill").includes("one")]).toEqual([draft.title, true]);

    const reader = await asGuest(mine.url);
    await send(await me.open("/editor/deja-vu-2-cafes"), { title: "Once more" });
    expect([reader.find("h1").text, titles(home)[0], texts(reader, ".tag-pill").length]).toEqual([
      "Once more",
      "Once more",
      3,
    ]);

    await mine.findByText("Delete Article").click();
    expect([mine.redirectedTo, reader.find("h1").text]).toEqual(["/", "This article has been deleted"]);
    expect([...titles(home), ...texts(home, ".sidebar .tag-pill")]).not.toContain("Once more");
    expect((await asGuest(mine.url)).status).toBe(404);
  });

  test("any title gets a slug of its own", () => {
    const { write } = member();
    const paths = ["Twin", "Twin", "日本語", "???"].map((title) => write({ title }));
    expect(new Set(paths).size).toBe(4);
    for (const path of paths) expect(path).toMatch(/^\/article\/[a-z\d-]+$/);
  });

  test.each([
    [{ title: " " }, "title"],
    [{ body: "\n" }, "body"],
    [{ body: "cut\0short" }, "body"],
    [{ tags: "a,b,c,d,e,f,g,h,i,j,k" }, "tags"],
    [{ tags: ".." }, "tags"],
  ])("%j is refused", async (fields, name) => {
    const editor = await member().open("/editor");
    const value = { ...draft, tags: "", ...fields };
    expect(Object.keys(await refusal(editor.component("Editor").call("publish", { value })))).toEqual([name]);
  });

  test("users' markup stays text", async () => {
    const markup = '<script>alert(1)</script><img src=x onerror=alert(1)><b wb-on-visible="remove">';
    const body = `${markup}\n\n[a](javascript:alert(1)) ![b](data:text/html,x) [c](https://example.com '" wb-on-click="remove')`;
    const page = await asGuest(member().write({ title: markup, body }));
    expect(page.find("h1").text).toBe(markup);
    const content = page.find(".article-content");
    expect(content.text).toContain(markup);
    expect(content.findAll(":not(p)").map((element) => element.attribute("href"))).toEqual(["https://example.com"]);
    expect(content.findAll("[wb-on-click]")).toEqual([]);
  });
});

describe("feeds", () => {
  test("have ten articles a page, and keep their filter in the links", async () => {
    const [author, me] = [member(), member()];
    for (let n = 1; n <= 12; n++) author.write({ title: `Part ${n}`, tags: ["serial"] });
    const feed = await me.open("/?feed=following");
    expect(feed.find(".empty-feed-message").text).toContain("Your feed is empty");
    await (await me.open(`/profile/${author.name}`)).findByText(`Follow ${author.name}`).click();
    expect(titles(feed)).toHaveLength(10);

    for (const url of ["/?feed=following&page=2", "/tag/serial?page=2", `/profile/${author.name}?page=2`]) {
      const page = await me.open(url);
      expect(titles(page)).toEqual(["Part 2", "Part 1"]);
      expect(page.find(".page-item.active a").attribute("href")).toBe(url);
    }
    for (const page of ["0", "x", "1e99"]) expect(titles(await me.open(`/tag/serial?page=${page}`))[0]).toBe("Part 12");
    expect(texts(await me.open("/tag/serial?page=9"), ".page-link")).toEqual(["1", "2"]);

    await (await me.open("/article/part-1")).findByText(`Unfollow ${author.name}`).click();
    expect(titles(feed)).toEqual([]);
  });

  test("a favorite counts once, in every tab, and is listed on the profile", async () => {
    const [author, me] = [member(), member()];
    const path = author.write();
    const [page, list] = [await me.open(path), await asGuest(`/profile/${author.name}`)];
    const favorites = await asGuest(`/profile/${me.name}/favorites`);
    await page.find("button.btn-outline-primary", "Favorite Article · 0").click();
    await page.component("FavoriteButton").call("favorite", { value: { on: "true" } });
    expect([list.find(".heart.btn-outline-primary").text, titles(favorites)]).toEqual(["1", [`By ${author.name}`]]);
    await page.find("button.btn-primary", "Unfavorite Article · 1").click();
    expect([list.find(".heart").text, titles(favorites)]).toEqual(["0", []]);
  });

  test.each(["/article/none", "/editor/none", "/profile/none", "/profile/none/favorites"])(
    "%s is a 404",
    async (path) => {
      expect((await member().open(path)).status).toBe(404);
    },
  );
});

describe("authorisation", () => {
  test.each(["/editor", "/editor/a-loaf-for-a-weekday", "/settings", "/?feed=following"])(
    "%s sends a guest to sign in",
    async (path) => expect((await asGuest(path)).url).toBe("/login"),
  );

  const account = { username: "stolen", email: "stolen@example.com", bio: "", image: "", password: "" };
  test.each([
    ["article", "FavoriteButton", "favorite", { value: { on: "true" } }],
    ["seeded", "FollowButton", "follow", { value: { on: "true" } }],
    ["article", "Comments", "post", { value: { body: "Late" } }],
    ["article", "Comments", "remove", { args: { id: 1 } }],
    ["article", undefined, "remove", {}],
    ["editor", "Editor", "publish", { value: { title: "Late", description: "Late", body: "Late", tags: "" } }],
    ["settings", undefined, "save", { value: account }],
  ])("an expired session changes nothing from an open page: %s, %s, %s", async (where, component, method, req) => {
    const me = member();
    const page = await me.open({ article: me.write(), seeded: SEEDED }[where] ?? `/${where}`);
    run("UPDATE sessions SET expiresAt = 0 WHERE userId = ?", [me.id]);
    const writes = () => column(z.number(), "SELECT total_changes()");
    const before = writes();
    await (component ? page.component(component) : page).call(method, req);
    expect([page.redirectedTo, writes()]).toEqual(["/login", before]);
  });

  test("only its author edits or deletes an article", async () => {
    const page = await member().open("/editor/a-loaf-for-a-weekday");
    expect([page.url, page.findAll("a, button", /(Edit|Delete) Article/)]).toEqual([SEEDED, []]);
    expect(await refusal(page.call("remove"))).toEqual({ "": "You have no such article." });
    expect(findBySlug("a-loaf-for-a-weekday")).not.toBeNull();
  });

  test("only its author deletes a comment", async () => {
    const [author, me] = [member(), member()];
    const path = author.write();
    const [mine, theirs] = [await me.open(path), await author.open(path)];
    await send(mine, { body: "<i>First</i>" });
    expect([texts(theirs, ".card-block"), theirs.findAll(".mod-options")]).toEqual([["<i>First</i>"], []]);
    const [{ id }] = theirs.component("Comments").state.comments;
    await theirs.component("Comments").call("remove", { args: { id } });
    expect(theirs.find(".comments h2").text).toBe("1 comment");
    await mine.find(".ion-trash-a").click();
    expect(theirs.find(".comments h2").text).toBe("0 comments");
  });

  test("no page gives away another user's address, or anyone's hash or session", async () => {
    const me = member();
    const { key } = await me.visitor.session();
    for (const path of ["/", SEEDED, "/profile/demo-baker", "/settings"]) {
      const response = await me.visitor.fetch(path);
      expect(response.headers.get("content-security-policy")).toContain("script-src 'self'");
      expect(await response.text()).not.toMatch(new RegExp(`demo\\.invalid|scrypt|${key}`));
    }
  });
});

test("a second process is refused the database, unless the claim on it is stale", async () => {
  await asGuest("/");
  const module = new URL("../../examples/conduit/db/file.ts", import.meta.url);
  const code = `import("${module}").then(({ claimDatabase }) => claimDatabase())`;
  const claim = (file) =>
    spawnSync(process.execPath, ["--import", "wirebind/register", "-e", code], {
      env: { ...process.env, CONDUIT_DB: file },
      encoding: "utf8",
    });
  expect(claim(process.env.CONDUIT_DB).stderr).toContain(`Process ${process.pid} is using`);

  const other = join(folder, "other.db");
  writeFileSync(`${other}.pid`, `${process.pid} a program that had this id before`);
  const { pid, status } = claim(other);
  expect([status, Number.parseInt(readFileSync(`${other}.pid`, "utf8"), 10)]).toEqual([0, pid]);
});
