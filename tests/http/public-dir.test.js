import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { describe, expect, test } from "@jest/globals";
import { createApp } from "wirebind";
import { startApp, writeFolder } from "../support/app.js";
import { rawRequest } from "../support/http.js";

async function serve(files, options) {
  const inPublic = Object.entries(files).map(([name, content]) => [`public/${name}`, content]);
  const root = writeFolder({ "secret.txt": "SECRET", "public-old/a.txt": "SECRET", ...Object.fromEntries(inPublic) });
  const { port } = await startApp({ publicDir: join(root, "public"), ...options });
  return { root, get: (path, request) => rawRequest(port, path, request) };
}

describe("publicDir", () => {
  test("gives each file its content type", async () => {
    const types = {
      "a.html": "text/html; charset=utf-8",
      "a.CSS": "text/css; charset=utf-8",
      "a.js": "text/javascript; charset=utf-8",
      "a.json": "application/json; charset=utf-8",
      "a.svg": "image/svg+xml",
      "a.png": "image/png",
      "a.ico": "image/x-icon",
      "a.woff2": "font/woff2",
      "a.wasm": "application/wasm",
      "a.constructor": "application/octet-stream",
      html: "application/octet-stream",
    };
    const { get } = await serve(Object.fromEntries(Object.keys(types).map((name) => [name, "x"])));
    for (const [name, type] of Object.entries(types))
      expect((await get(`/${name}`)).headers["content-type"]).toBe(type);
  });

  test("serves bytes unchanged, under names with spaces and accents", async () => {
    const bytes = Buffer.from(Array.from({ length: 300_000 }, (_, index) => index % 251));
    const { get } = await serve({ "größe 1+1.bin": bytes, "empty.txt": "" });
    expect((await get("/gr%C3%B6%C3%9Fe%201+1.bin?v=2")).body.equals(bytes)).toBe(true);
    expect(await get("/empty.txt")).toMatchObject({ status: 200, text: "" });
  });

  test("answers 304 until the file changes", async () => {
    const { get, root } = await serve({ "a.txt": "one" });
    const { etag } = (await get("/a.txt")).headers;
    for (const tag of [etag, `W/${etag}`, `"other", ${etag}`]) {
      expect(await get("/a.txt", { headers: { "if-none-match": tag } })).toMatchObject({ status: 304, text: "" });
    }
    writeFileSync(join(root, "public/a.txt"), "second");
    expect(await get("/a.txt", { headers: { "if-none-match": etag } })).toMatchObject({ status: 200, text: "second" });
  });

  test("answers HEAD with the length and no body, and leaves other methods unanswered", async () => {
    const { get } = await serve({ "a.txt": "hello" });
    expect(await get("/a.txt", { method: "HEAD" })).toMatchObject({ text: "", headers: { "content-length": "5" } });
    expect((await get("/a.txt", { method: "POST" })).status).toBe(404);
  });

  test("serves byte ranges", async () => {
    const { get } = await serve({ "a.txt": "0123456789" });
    const range = (value, more) => get("/a.txt", { headers: { range: value, ...more } });
    expect(await range("bytes=2-4")).toMatchObject({
      status: 206,
      text: "234",
      headers: { "content-range": "bytes 2-4/10" },
    });
    expect((await range("bytes=7-")).text).toBe("789");
    expect((await range("bytes=-2")).text).toBe("89");
    expect((await range("bytes=10-")).status).toBe(416);
    expect(await range("bytes=2-4", { "if-range": '"old"' })).toMatchObject({ status: 200, text: "0123456789" });
  });

  test("heeds If-Match, and a range only for GET", async () => {
    const { get } = await serve({ "a.txt": "0123456789", "empty.txt": "" });
    const { etag } = (await get("/a.txt")).headers;
    const statusFor = async (headers, path = "/a.txt") => (await get(path, { headers })).status;
    for (const tag of ["*", `"other", ${etag}`]) expect(await statusFor({ "if-match": tag })).toBe(200);
    for (const tag of ['"other"', `W/${etag}`]) {
      expect(await statusFor({ "if-match": tag, "if-none-match": etag, range: "bytes=1-" })).toBe(412);
    }
    expect(await statusFor({ range: "Bytes=1-" })).toBe(206);
    expect(await statusFor({ range: "bytes=-5" }, "/empty.txt")).toBe(200);
    expect(await get("/a.txt", { method: "HEAD", headers: { range: "bytes=2-4" } })).toMatchObject({
      status: 200,
      headers: { "content-length": "10" },
    });
  });

  test("calls a text file UTF-8 only if it is, so that the browser heeds what the file says", async () => {
    const latin1 = (text) => Buffer.from(text, "latin1");
    const meta = '<meta charset="windows-1252">';
    const files = [
      ["declared.html", latin1(`${meta}café`), "text/html"],
      ["declared.css", latin1('@charset "iso-8859-1"; /* é */'), "text/css"],
      ["undeclared.txt", latin1("café"), "text/plain"],
      ["wide.txt", Buffer.from("\ufeffcafé", "utf16le"), "text/plain"],
      ["japanese.html", '<meta charset="iso-2022-jp">\x1b$BF|\x1b(B', "text/html"],
      ["converted.html", `${meta}café`, "text/html; charset=utf-8"],
      ["stray.txt", Buffer.concat([Buffer.from("Łódź"), latin1("é.")]), "text/plain; charset=utf-8"],
      ["long.txt", `a${"é".repeat(600_000)}`, "text/plain; charset=utf-8"],
    ];
    const { get, root } = await serve(Object.fromEntries(files));
    for (const [name, , type] of files)
      expect([name, (await get(`/${name}`)).headers["content-type"]]).toEqual([name, type]);
    writeFileSync(join(root, "public/undeclared.txt"), "café");
    expect((await get("/undeclared.txt")).headers["content-type"]).toBe("text/plain; charset=utf-8");
  });

  test("serves a folder's index.html at the URL with a slash", async () => {
    const { get } = await serve(
      { "index.html": "home", "docs/index.html": "docs", "bare/a.txt": "" },
      { basePath: "/app" },
    );
    expect((await get("/app/")).text).toBe("home");
    expect((await get("/app")).headers.location).toBe("/app/");
    expect(await get("/app/docs?a=1")).toMatchObject({ status: 301, headers: { location: "/app/docs/?a=1" } });
    expect((await get("/app/docs/")).text).toBe("docs");
    for (const path of ["/app/bare/", "/docs/", "/application/"]) expect((await get(path)).status).toBe(404);
  });

  test("never redirects to another site", async () => {
    const { get } = await serve({ "example.org/index.html": "" });
    expect((await get("//example.org")).headers.location).toBe("/example.org/");
  });

  test("has no way out of the folder, nor to hidden files", async () => {
    const { get, root } = await serve({ ".env": "SECRET", ".git/config": "SECRET", ".well-known/a.txt": "open" });
    symlinkSync(join(root, "secret.txt"), join(root, "public/link.txt"));
    symlinkSync(join(root, "public-old"), join(root, "public/old"));
    const paths = [
      "/../secret.txt",
      "/%2e%2e/secret.txt",
      "/..%2fsecret.txt",
      "/..%5csecret.txt",
      "/a/../../secret.txt",
    ];
    for (const path of [...paths, `/${root}/secret.txt`, "/link.txt", "/old/a.txt", "/.env", "/.git/config", "/a%00"]) {
      expect([path, (await get(path)).status]).toEqual([path, 404]);
    }
    expect((await get("/.well-known/a.txt")).text).toBe("open");
    expect(await get("/%E0%A4%A")).toMatchObject({ status: 400, text: expect.stringContaining("percent escape") });
  });

  test("a folder that is missing is a start-up error", () => {
    expect(() => createApp({ publicDir: "no-such-folder" })).toThrow(/publicDir: there is no folder "no-such-folder"/);
  });
});

describe("the client script", () => {
  test("is compressed as the browser allows, and revalidated", async () => {
    const { port } = await startApp();
    const get = (headers) => rawRequest(port, "/_wb/client.js", { headers });
    const plain = await get({});
    expect(plain.headers["content-type"]).toBe("text/javascript; charset=utf-8");
    expect(String(brotliDecompressSync((await get({ "accept-encoding": "gzip, br" })).body))).toBe(plain.text);
    expect(String(gunzipSync((await get({ "accept-encoding": "gzip, br;q=0" })).body))).toBe(plain.text);
    expect((await get({ "if-none-match": plain.headers.etag })).status).toBe(304);
  });

  test("is cached for good under its version, and hands no part to another version", async () => {
    const { port } = await startApp();
    const [version] = /\w{10}/.exec((await rawRequest(port, "/_wb/client.js")).headers.etag);
    expect((await rawRequest(port, `/_wb/morph.js?v=${version}`)).headers["cache-control"]).toMatch(/immutable/);
    expect((await rawRequest(port, "/_wb/morph.js?v=older")).status).toBe(404);
    expect((await rawRequest(port, "/_wb/constructor")).status).toBe(404);
  });
});
