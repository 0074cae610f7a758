import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, statSync } from "node:fs";
import { request } from "node:http";
import { basename, dirname } from "node:path";
import { json } from "node:stream/consumers";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "@jest/globals";
import { defineMethod } from "wirebind";
import { redis } from "wirebind/redis";
import { afterTest, startApp, writeFolder } from "../support/app.js";
import { rawRequest } from "../support/http.js";
import { seededRandom } from "../support/random.js";
import { startRedis } from "../support/redis.js";
import { joinPage } from "../support/socket.js";
import { countBeside, digest, receiver } from "../support/uploads.js";
import { eventually } from "../support/wait.js";

const OPTIONS = {
  initialState: { got: [], count: 0 },
  methods: [
    receiver("attach", {}),
    receiver("picture", { maxBytes: 1024, maxFiles: 2, accept: ["image/*", ".PDF"] }),
    defineMethod("add", ({ count }) => [{ count: count + 1 }]),
    defineMethod("plain", (_state, { files }) => [{ got: files ?? "none" }]),
  ],
};
const END = "--edge--\r\n";
const head = (name, type = "image/png") =>
  `--edge\r\nContent-Disposition: form-data; name="doc"; filename="${name}"\r\nContent-Type: ${type}\r\n\r\n`;
const part = (name, content = "x", type = undefined) =>
  Buffer.concat([head(name, type), content, "\r\n"].map((piece) => Buffer.from(piece)));

/** An upload whose body the test writes. `answer` resolves to { status, body }. */
function begin(port, page, method = "attach", more = {}) {
  const headers = { "x-wirebind-page": page, "content-type": "multipart/form-data; boundary=edge", ...more };
  const sent = request({ host: "127.0.0.1", port, path: `/_wb/upload?method=${method}`, method: "POST", headers });
  afterTest(() => sent.destroy());
  sent.answer = new Promise((resolve) => {
    sent.on("response", (response) => resolve(json(response).then((body) => ({ status: response.statusCode, body }))));
    sent.on("error", (error) => resolve({ error }));
  });
  return sent;
}

async function start(options) {
  const site = await startApp({ ...OPTIONS, ...options });
  const client = await joinPage(site.url);
  function post(pieces, method, headers, port = site.port) {
    const sent = begin(port, client.page, method, headers);
    return sent.end(Buffer.concat(pieces.map((piece) => Buffer.from(piece)))).answer;
  }
  async function take({ body }, method = "attach") {
    expect(body).toEqual(expect.any(Array));
    expect((await client.call(method, { uploads: body })).t).toBe("update");
    return client.state.got;
  }
  const keep = async (...parts) => take(await post([...parts, END]));
  return { ...site, client, post, take, keep };
}

test("a method gets the files byte for byte, under paths that owe nothing to their names", async () => {
  const { keep } = await start();
  const contents = [randomBytes(3_000_000), "", "\r\n--edg\r\n--".repeat(50_000), randomBytes(300_000)];
  const files = await keep(...contents.map((content) => part("a.png", content)));
  expect(files).toMatchObject(
    contents.map((content) => ({ field: "doc", type: "image/png", size: content.length, digest: digest(content) })),
  );
  expect(statSync(files[0].path).mode & 0o777).toBe(0o600);

  const names = [
    ["../../up.txt", "up.txt"],
    ["C:\\Users\\me\\cv.pdf", "cv.pdf"],
    ["..", "file"],
    ["a\tb\u202egnp.exe", "abgnp.exe"],
    ["say %22hi%22; <b>.txt", 'say "hi"; <b>.txt'],
    ["résumé 履歴書.pdf", "résumé 履歴書.pdf"],
    [`${"😀".repeat(400)}.gz`, `${"😀".repeat(252)}.gz`],
  ];
  const named = await keep(...names.map(([written]) => part(written)));
  expect(named.map(({ name }) => name)).toEqual(names.map(([, clean]) => clean));
  for (const { path } of named) {
    expect(dirname(path)).toBe(dirname(files[0].path));
    expect(basename(path)).toMatch(/^[\w-]{22}$/);
  }
});

test("a body may be split anywhere", async () => {
  const { port, client, take } = await start();
  const contents = ["one\r\n-", "", "-three"];
  const body = Buffer.concat([...contents.map((content) => part("a", content)), Buffer.from(END)]);
  for (const step of [1, 2, 3, 5, 7, 11, 64]) {
    const sent = begin(port, client.page);
    for (let at = 0; at < body.length; at += step, await nextTurn()) sent.write(body.subarray(at, at + step));
    expect((await take(await sent.end().answer)).map((file) => file.digest)).toEqual(contents.map(digest));
  }
});

test("each limit is refused ahead of the upload, and in the same words on the upload itself", async () => {
  const { client, post, keep, port } = await start();
  const [kept] = await keep(part("kept"));
  const file = (name, size = 1, type = "image/png") => ({ field: "doc", name, size, type });
  const both = async (files) => [
    await client.call("wb:upload", { method: "picture", value: files }),
    await post([...files.map(({ name, size, type }) => part(name, "x".repeat(size), type)), END], "picture"),
  ];
  for (const [files, status, code, message] of [
    [[file("a.png"), file("b.png", 1025)], 413, "too_large", '"b.png" is larger than 1 kB.'],
    [[file("a"), file("b"), file("c")], 413, "too_many_files", "Choose at most 2 files."],
    [[file("a.txt", 1, "text/plain")], 415, "wrong_type", '"a.txt" is not of an accepted type (image/*, .PDF).'],
  ]) {
    const body = { code, message, fields: { doc: message } };
    expect(await both(files)).toMatchObject([body, { status, body }]);
    expect(countBeside(kept)).toBe(1);
  }
  const atTheLimits = [file("a.png", 1024), file("B.pdf", 1, "text/plain")];
  expect(await both(atTheLimits)).toMatchObject([{ t: "update" }, { status: 200 }]);

  const declared = begin(port, client.page, "picture", { "content-length": 999_999_999 });
  declared.flushHeaders();
  expect((await declared.answer).body.message).toBe("The upload is too large: at most 2 files of 1 kB.");
  const unfinished = begin(port, client.page, "picture");
  unfinished.write(part("a.png", "x".repeat(2000)));
  expect((await unfinished.answer).status).toBe(413);
  expect(() => receiver("odd", { accept: ["png"] })).toThrow('"image/*" or ".pdf", but got "png"');
});

test("a call gets only files that its own page uploaded for that method", async () => {
  const { client, post, url } = await start();
  const files = [{ path: "package.json", name: "forged" }];
  await client.call("plain", { files });
  expect(client.state.got).toBe("none");
  await client.call("attach", { files });
  expect(client.state.got).toEqual([]);

  const { body: uploads } = await post([part("a"), END]);
  expect((await client.call("picture", { uploads })).code).toBe("upload_gone");
  expect((await client.call("attach", { uploads: files })).code).toBe("upload_gone");
  expect((await (await joinPage(url)).call("attach", { uploads })).code).toBe("upload_gone");
  expect((await post([part("a"), END], "plain")).body.message).toContain('no method "plain" that takes files');
  expect((await post([part("a"), END], "attach", { "x-wirebind-page": "none" })).status).toBe(410);
  expect((await post([part("a"), END], "attach", { "sec-fetch-site": "cross-site" })).status).toBe(403);
});

test("a malformed or cut-off body leaves no file, and calls are answered during an upload", async () => {
  const { client, post, keep, port, logs } = await start();
  const [kept] = await keep(part("kept"));
  const whole = Buffer.concat([part("a", "first"), part("b", "second"), Buffer.from("--edge--")]);
  const cuts = Array.from({ length: whole.length }, (_, length) => [[whole.subarray(0, length)]]);
  for (const [pieces, type] of [
    ...cuts,
    [[END]],
    [["--edge\r\nnonsense\r\n\r\nx\r\n", END]],
    [[part("a"), END], "multipart/form-data"],
    [["a=1"], "application/x-www-form-urlencoded"],
  ]) {
    const { status, body } = await post(pieces, "attach", type && { "content-type": type });
    expect([status, body.code, countBeside(kept)]).toEqual([400, "bad_request", 1]);
  }

  const sent = begin(port, client.page);
  sent.write(Buffer.concat([part("a"), part("b", randomBytes(200_000))]));
  await eventually(() => expect(countBeside(kept)).toBe(3));
  await client.call("add");
  expect(client.state.count).toBe(1);
  sent.destroy();
  await eventually(() => expect(countBeside(kept)).toBe(1));
  expect(logs).toEqual([]);
});

test.each([
  ["the instance ends", ({ app }) => app.disconnect(() => true)],
  ["the server closes", ({ server }) => server.close()],
])("files go when %s, even one that is still arriving", async (_name, end) => {
  const site = await start({ authenticate: () => "user" });
  const [kept] = await site.keep(part("kept"));
  const sent = begin(site.port, site.client.page);
  sent.write(part("b", randomBytes(200_000)));
  await eventually(() => expect(countBeside(kept)).toBe(2));
  await end(site);
  expect((await sent.answer).status).not.toBe(200);
  await eventually(() => expect(existsSync(dirname(kept.path))).toBe(false));
});

test("on Redis an upload to another process reaches the instance, and a failed one does not tie it down", async () => {
  const store = await startRedis();
  afterTest(store.stop);
  const other = await startApp({ ...OPTIONS, backend: redis({ url: store.url }) });
  const { post, take, client, port } = await start({ backend: redis({ url: store.url }) });
  const content = randomBytes(2_000_000);
  const [file] = await take(await post([part("a", content), END], "attach", {}, other.port));
  expect(file.digest).toBe(digest(content));
  expect((await post([part("a", "x", "text/plain"), END], "picture", {}, other.port)).status).toBe(415);
  const sent = begin(other.port, client.page);
  sent.write(part("b", randomBytes(200_000)));
  await eventually(() => expect(countBeside(file)).toBe(2));
  sent.destroy();
  await eventually(() => expect(countBeside(file)).toBe(1));

  const second = await joinPage(`http://127.0.0.1:${port}`);
  expect((await begin(port, second.page).end("nonsense").answer).status).toBe(400);
  second.socket.close();
  await once(second.socket, "close");
  await joinPage(other.url, { page: second.page });
  expect(other.app.inspect().map(({ id }) => id)).toEqual([second.page]);
});

test("a quote that the sender escaped stays in the name", async () => {
  const { keep } = await start();
  expect(await keep(part(String.raw`a\"b.png`))).toMatchObject([{ name: 'a"b.png' }]);
});

test("damaged multipart bodies are all answered, as uploads and as fields", async () => {
  const { port, post } = await start({
    apiDir: writeFolder({ "echo.mjs": "export const POST = (params) => params;" }),
    limits: { callsPerSecond: Number.POSITIVE_INFINITY },
  });
  const below = seededRandom(Number(process.env.SEED ?? 1));
  const pieces = [
    "",
    "\r\n",
    "\r\n\r\n",
    "--edge",
    "\r\n--edge\r\n",
    END,
    '"',
    "\\",
    ";",
    ":",
    " ",
    "\0",
    "é",
    "*=a''%",
  ];
  for (let round = 0; round < Number(process.env.ROUNDS ?? 100); round++) {
    let body = `${part("a.png")}${part("b.png", "")}${END}`;
    for (let count = below(3); count >= 0; count--) {
      const at = below(body.length + 1);
      body = body.slice(0, at) + pieces[below(pieces.length)] + body.slice(at + [0, 1, 8, 80][below(4)]);
    }
    const headers = { "content-type": "multipart/form-data; boundary=edge" };
    const replies = [post([body]), rawRequest(port, "/api/echo", { method: "POST", headers, body })];
    for (const reply of replies) {
      const { status } = await Promise.race([reply, sleep(5000, {}, { ref: false })]);
      expect([body, status]).toEqual([body, status === 200 ? 200 : 400]);
    }
  }
});
