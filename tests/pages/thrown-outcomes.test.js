import { expect, test } from "@jest/globals";
import { defineComponent, defineGuard, defineMethod, definePage, html, notFound, redirect } from "wirebind";
import { openApp } from "wirebind/testing";
import { afterTest } from "../support/app.js";
import { siteOptions } from "../support/inline-site.js";

const render = () => html`<p>page</p>`;

async function open(site) {
  const app = await openApp(siteOptions({ session: { secret: undefined }, ...site }));
  afterTest(() => app.close());
  return app;
}

const throwers = {
  "at once": (outcome) => () => {
    throw outcome;
  },
  "after a wait": (outcome) => () => Promise.reject(outcome),
};

const places = {
  mount: (thrower) => ({ pages: { here: definePage({ mount: thrower, render }) } }),
  initialState: (thrower) => ({ pages: { here: definePage({ initialState: thrower, view: render }) } }),
  onQuery: (thrower) => ({ pages: { here: definePage({ initialState: {}, onQuery: thrower, render }) } }),
  render: (thrower) => ({ pages: { here: definePage({ render: thrower }) } }),
  "a layout": (thrower) => ({ pages: { _layout: thrower, here: definePage({ initialState: {}, view: render }) } }),
  "a guard": (thrower) => ({ pages: { _guard: defineGuard(thrower), here: definePage({ render }) } }),
  "an API route": (thrower) => ({ api: { here: { GET: thrower } }, path: "/api/here" }),
  "a page action": (thrower) => ({
    pages: { index: definePage({ actions: { here: thrower }, render }) },
    method: "POST",
  }),
};

for (const [when, throwing] of Object.entries(throwers)) {
  test.each(Object.keys(places))(`%s may throw its answer ${when}`, async (place) => {
    for (const [outcome, expected] of [
      [redirect("/elsewhere"), [303, "/elsewhere"]],
      [notFound(), [404, null]],
    ]) {
      const { path = "/here", method, ...site } = places[place](throwing(outcome));
      const app = await open(site);
      const { status, headers } = await app.fetch(path, { method });
      expect([status, headers.get("location")]).toEqual(expected);
      expect(app.errors).toEqual([]);
      expect(app.inspect()).toEqual([]);
    }
  });

  test(`authenticate and onConnect may throw a redirect ${when}`, async () => {
    const thrower = throwing(redirect("/elsewhere"));
    const closed = await open({ authenticate: thrower, pages: { index: definePage({ render }) } });
    expect((await closed.fetch("/")).headers.get("location")).toBe("/elsewhere");
    const app = await open({ pages: { index: definePage({ initialState: {}, onConnect: thrower, render }) } });
    expect((await app.open()).redirectedTo).toBe("/elsewhere");
    expect([...closed.errors, ...app.errors]).toEqual([]);
  });

  test(`a method that throws a redirect ${when} commits, as if it had returned it`, async () => {
    const leave = defineMethod("leave", (_state, _req, ctx) => {
      ctx.session.put("seen", true);
      return throwing(redirect("/elsewhere"))();
    });
    const app = await open({ pages: { index: definePage({ initialState: {}, methods: [leave], render }) } });
    const page = await app.open();
    await page.call(leave);
    expect([page.redirectedTo, await app.session(), app.errors]).toEqual(["/elsewhere", { seen: true }, []]);
  });
}

test("one that is thrown where it cannot answer is an error that says where it can", async () => {
  const Part = defineComponent({ name: "Part", initialState: throwers["at once"](redirect("/")), view: render });
  const app = await open({ pages: { index: definePage({ view: () => Part({}) }) } });
  expect((await app.fetch("/")).status).toBe(500);
  expect(app.errors[0].message).toMatch(/thrown where it cannot answer. Throw it in a guard/);
});
