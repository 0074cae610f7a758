import { createServer } from "node:http";
import { expect, test } from "@jest/globals";
import { createApp } from "wirebind";
import { afterTest, listenOn } from "../support/app.js";
import { siteOptions } from "../support/inline-site.js";

test.each([
  ["no-store", "no-store"],
  ["public, max-age=60", "private, no-cache"],
])("a host server's Cache-Control %s gives %s for an API route", async (hosts, sent) => {
  const app = createApp(siteOptions({ api: { me: { GET: () => ({ name: "Ann" }) } } }));
  afterTest(() => app.close());
  const { url } = await listenOn(
    createServer((request, response) => app.middleware(request, response.setHeader("cache-control", hosts), () => {})),
  );
  expect((await fetch(`${url}/api/me`)).headers.get("cache-control")).toBe(sent);
});
