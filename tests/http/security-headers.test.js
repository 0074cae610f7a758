import { expect, test } from "@jest/globals";
import { createApp, definePage, html, raw, redirect } from "wirebind";
import { writeFolder } from "../support/app.js";
import { rawRequest } from "../support/http.js";
import { startSite } from "../support/inline-site.js";

const INJECTED = [
  `<script data-x=' src="/_wb/a"' src="https://example.com/a.js"></script>`,
  '<script src="/_wb/../uploads/a.js"></script>',
  '<script src="/_wb/%2e%2e/uploads/a.js"></script>',
  '<svg><script src="/_wb/a.js">alert(1)</script><script src="/_wb/a.js" href="/a.js"></script></svg>',
].join("");

async function start(options) {
  const pages = {
    index: definePage({
      initialState: {},
      render: (_data, _$, ctx) => html`<style nonce="${ctx.nonce}"></style>${raw(INJECTED)}`,
    }),
    away: definePage({ mount: () => redirect("/"), render: () => html`` }),
    own: definePage({
      mount: (_params, ctx) => ctx.responseHeaders.set("content-security-policy", "img-src *"),
      render: () => html``,
    }),
  };
  const { port } = await startSite({
    pages,
    api: { a: { GET: () => ({}) } },
    publicDir: writeFolder({ "a.html": "<p>" }),
    ...options,
  });
  return (path, headers) => rawRequest(port, path, { headers });
}

test("every reply has nosniff, and no other of these headers unless they are asked for", async () => {
  const get = await start();
  for (const path of ["/", "/away", "/api/a", "/a.html", "/missing", "/_wb/client.js", "/_wb/ws"]) {
    const { headers } = await get(path);
    expect([path, headers["x-content-type-options"], headers["content-security-policy"]]).toEqual([
      path,
      "nosniff",
      undefined,
    ]);
  }
});

test("a page gets a fresh nonce, on Wirebind's script and on nothing that was injected", async () => {
  const get = await start({ securityHeaders: true });
  const nonceOf = ({ headers }) => /script-src 'self' 'nonce-([\w-]{22})'/.exec(headers["content-security-policy"])[1];
  const page = await get("/");
  const nonce = nonceOf(page);
  expect(nonceOf(await get("/"))).not.toBe(nonce);
  expect(page.text).toContain(`<script nonce="${nonce}" src="/_wb/client.js`);
  expect(page.text).toContain(`<style nonce="${nonce}"></style>${INJECTED}`);
  expect(page.headers).toMatchObject({
    "x-frame-options": "SAMEORIGIN",
    "referrer-policy": "strict-origin-when-cross-origin",
  });
  expect(page.headers["strict-transport-security"]).toBeUndefined();
  expect((await get("/api/a", { "x-forwarded-proto": "https" })).headers["strict-transport-security"]).toBe(
    "max-age=31536000",
  );
  expect((await get("/a.html")).headers["content-security-policy"]).toContain("script-src 'self';");
  expect((await get("/own")).headers["content-security-policy"]).toBe("img-src *");
});

test("directives and headers can be replaced and left out", async () => {
  const csp = {
    "style-src": ["'self'", "'unsafe-inline'"],
    "frame-ancestors": ["https://a.example"],
    "img-src": false,
  };
  const get = await start({
    securityHeaders: { csp, headers: { "Referrer-Policy": false, "permissions-policy": "camera=()" } },
  });
  const { headers } = await get("/");
  expect(headers["content-security-policy"]).toMatch(
    /style-src 'self' 'unsafe-inline'; .*frame-ancestors https:\/\/a.example$/,
  );
  expect(headers["content-security-policy"]).not.toContain("img-src");
  expect(["referrer-policy", "x-frame-options", "permissions-policy"].map((name) => headers[name])).toEqual([
    undefined,
    undefined,
    "camera=()",
  ]);
});

test.each([
  [{ csp: { "img-src": ["self"] } }, /write "'self'", with its quotes/],
  [{ csp: { "img-src": ["a; b"] } }, /is not one source/],
  [{ csp: "default-src 'self'" }, /"csp" must be false, or lists by directive/],
  [{ headers: { a: "b\r\nc" } }, /"headers" must be/],
])("a mistake is named: %j", (securityHeaders, message) => {
  expect(() => createApp({ securityHeaders })).toThrow(message);
});
