import { expect, test } from "@jest/globals";
import { defineComponent, defineMethod, definePage, redirect } from "wirebind";
import { openApp, openPage } from "wirebind/testing";
import { shop } from "../sessions/shop.js";
import { afterTest } from "../support/app.js";
import { siteOptions } from "../support/inline-site.js";
import { eventually } from "../support/wait.js";

async function openShop(options) {
  const app = await openApp(siteOptions(shop({ session: { secret: undefined }, ...options }).site));
  afterTest(() => app.close());
  return app;
}

test.each([
  ["a method", (page) => page.find("#in").click()],
  ["a page action", (page) => page.action("enter")],
])("%s signs one visitor in, and its redirect can be followed", async (_name, signIn) => {
  const app = await openShop({ basePath: "/shop" });
  const page = await app.open("/account");
  await expect(page.follow()).rejects.toThrow("has not redirected");
  await signIn(page);
  expect([page.redirectedTo, await app.session()]).toEqual(["/shop/account", { user: "ann" }]);
  expect((await page.follow()).find("h1").text).toBe("/shop/account ann Welcome");
  expect((await app.open("/account")).find("h1").text).toBe("/shop/account ann");
  expect((await app.fetch("/account")).status).toBe(200);
  expect((await app.visitor().fetch("/account")).status).toBe(303);
  expect(app.errors).toEqual([]);
});

test("a visitor starts signed in, and a method that signs out and disconnects still clears the cookie", async () => {
  const app = await openShop({ basePath: "/shop" });
  const ann = app.visitor({ session: { user: "ann" }, cookies: { name: "Ann é" } });
  const [page, other, guest] = [await ann.open("/account"), await ann.open("/account"), await app.open("/")];
  await page.call("signOut");
  expect(ann.cookies).toEqual({ name: "Ann é" });
  expect([page.connected, other.connected, guest.connected]).toEqual([false, false, true]);
  expect((await page.follow()).find("h1").text).toMatch(/guest$/);
  expect(() => app.visitor({ sesion: {} })).toThrow('Did you mean "session"');
});

test("a cookie in headers wins over a kept one, and the others are sent beside it", async () => {
  const ann = (await openShop()).visitor({ session: { user: "ann" } });
  await (await ann.open()).call("remember", { value: "dark" });
  const pages = [await ann.open(), await ann.open("/", { headers: { Cookie: "theme=light" } })];
  for (const page of pages) await page.call("read");
  expect(pages.map(({ state }) => state.seen)).toEqual(["ann ann dark", "ann ann light"]);
});

test("a cookie goes only to its own path, and not once it has ended", async () => {
  const GET = ({ set }, { request }) =>
    new Response(request.headers.get("cookie"), { headers: set && { "set-cookie": set } });
  const app = await openShop({ api: { "a/b": { GET }, ab: { GET } } });
  const sent = async (path, set = "") =>
    (await app.fetch(`/api/${path}${set && `?set=${encodeURIComponent(set)}`}`)).text();
  await sent("a/b", "x=1");
  expect([await sent("a/b"), await sent("ab")]).toEqual(["x=1", ""]);
  await sent("ab", "x=; Path=/api/a; Expires=Thu, 01 Jan 1970 00:00:00 GMT");
  expect(await sent("a/b")).toBe("");
});

test("components read and change cookies, and one whose initialState fails changes none", async () => {
  const leave = defineMethod("leave", (_state, _req, ctx) => {
    ctx.session.put("left", true);
    return redirect("https://example.com/");
  });
  const Part = defineComponent({
    name: "Part",
    async initialState({ name }, ctx) {
      ctx.cookies.set(name, "set");
      ctx.session.put(name, true);
      if (name.startsWith("bad")) throw new Error("Failed on purpose.");
      return { user: ctx.session.get("user") };
    },
    methods: [leave],
    view: ({ user }) => (
      <button type="button" onClick={leave}>
        {user}
      </button>
    ),
    failed: () => <i>failed</i>,
  });
  const more = defineMethod("more", ({ names }) => [{ names: [...names, "bad2", "good2"] }]);
  const view = ({ names }) => names.map((name) => <Part key={name} name={name} />);
  const page = await openPage(definePage({ initialState: { names: ["good1", "bad1"] }, methods: [more], view }), {
    visitor: { session: { user: "ann" } },
  });
  afterTest(() => page.close());
  await page.call(more);
  expect(page.findAll("button, i").map(({ text }) => text)).toEqual(["ann", "failed", "failed", "ann"]);
  await page.component(Part, "good2").call(leave);
  expect(Object.keys(page.visitor.cookies).sort()).toEqual(["good1", "good2", "wb_session"]);
  expect(await page.visitor.session()).toEqual({ user: "ann", good1: true, good2: true, left: true });
  await expect(page.follow()).rejects.toThrow("outside the app");
});

test("a component with a loading view shows the flash once, and changes cookies only if it succeeds", async () => {
  const Notice = defineComponent({
    name: "Notice",
    initialState: async (_props, ctx) => {
      await new Promise((resolve) => setImmediate(resolve));
      ctx.cookies.set("noticed", "yes");
      return { text: ctx.flash.get("info") ?? "none" };
    },
    loading: () => <p>…</p>,
    view: ({ text }) => <p>{text}</p>,
  });
  const Failing = defineComponent({
    name: "Failing",
    async initialState(_props, ctx) {
      ctx.cookies.set("spoilt", "yes");
      await new Promise((resolve) => setImmediate(resolve));
      throw new Error("Failed on purpose.");
    },
    loading: () => null,
    failed: () => null,
    view: () => null,
  });
  const { site } = shop();
  const app = await openShop({
    pages: {
      ...site.pages,
      "account/index": definePage({
        view: () => (
          <>
            <Notice />
            <Failing />
          </>
        ),
      }),
    },
  });
  const page = await app.open();
  await page.call("signIn");
  const shows = (opened, text) => eventually(() => expect(opened.find("p").text).toBe(text));
  await shows(await page.follow(), "Welcome");
  await app.settle();
  expect([app.cookies.noticed, app.cookies.spoilt]).toEqual(["yes", undefined]);
  await shows(await app.open("/account"), "none");
});

test("a browser that never fetches its cookies holds up ctx.disconnect for five seconds at most", async () => {
  const app = await openShop();
  const page = await app.visitor({ session: { user: "ann" } }).open("/account");
  page.visitor.redeem = () => {};
  await page.call("signOut");
  await app.advance(5000);
  expect(page.connected).toBe(false);
});
