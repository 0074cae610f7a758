// What every transport must do, tested against a stand-in for the app over real connections.

import { once } from "node:events";
import { request } from "node:http";
import { connect } from "node:net";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "@jest/globals";
import WebSocket from "ws";
import { uws } from "../../packages/uws/index.ts";
import { wsTransport } from "../../server/edges/transport/ws.ts";
import { afterTest } from "../support/app.js";
import { rawRequest } from "../support/http.js";
import { nativeUws } from "../support/uws.js";
import { eventually, until } from "../support/wait.js";

const native = nativeUws();
const TRANSPORTS = [["ws", wsTransport], ...(native ? [["uWebSockets.js", uws(native)]] : [])];
const MEGABYTE = 1024 * 1024;
const EVENTS = { "content-type": "text/event-stream" };
const ok = (body, headers = {}) => ({ status: 200, headers, body });

describe.each(TRANSPORTS)("the %s transport", (_name, transport) => {
  async function listen(overrides) {
    const accepted = [];
    const accept = (socket) => {
      const peer = { socket, events: [] };
      accepted.push(peer);
      return {
        onText: (text, bytes) => peer.events.push([text, bytes]),
        onBinary: () => peer.events.push("binary"),
        onPong: () => peer.events.push("pong"),
        onClose: () => peer.events.push("close"),
      };
    };
    const host = {
      maxFrameBytes: MEGABYTE,
      answer: () => undefined,
      notFound: () => ({ status: 404, headers: {}, body: "none" }),
      ownsUpgrade: (url) => url.startsWith("/ws"),
      upgrade: () => accept,
      ...overrides?.(accept),
    };
    const listener = await transport.listen(host, { port: 0, host: "127.0.0.1" });
    afterTest(() => listener.close());
    const { port } = listener;

    function dial(path = "/ws", options = {}) {
      const client = new WebSocket(`ws://127.0.0.1:${port}${path}`, options).on("error", () => {});
      afterTest(() => client.terminate());
      return client;
    }
    async function open() {
      const client = dial();
      const received = [];
      client.on("message", (data) => received.push(String(data)));
      await once(client, "open");
      return { client, received, peer: await until(() => accepted.at(-1)) };
    }
    return { listener, port, dial, open, accepted };
  }

  const answering = (answer) => listen(() => ({ answer }));

  function sendRaw(port, text) {
    const raw = connect(port, "127.0.0.1").on("error", () => {});
    afterTest(() => raw.destroy());
    raw.write(text);
    return raw;
  }

  describe("requests", () => {
    test("carry their method, URL and headers, also after an await", async () => {
      const { port } = await answering(async (request) => {
        await new Promise(setImmediate);
        return ok(JSON.stringify([request.method, request.url, request.headers["x-one"], request.headers["x-many"]]));
      });
      const headers = { "X-One": "1", "X-Many": ["a", "b"] };
      const { text } = await rawRequest(port, "/a%20b/?x=%C3%A9&y", { method: "PATCH", headers });
      expect(JSON.parse(text)).toEqual(["PATCH", "/a%20b/?x=%C3%A9&y", "1", "a, b"]);
    });

    test("join repeated cookies as cookies", async () => {
      const { port } = await answering((request) => ok(request.headers.cookie));
      const raw = sendRaw(port, "GET / HTTP/1.1\r\nHost: a\r\nCookie: a=1\r\nCookie: b=2\r\n\r\n");
      expect(String((await once(raw, "data"))[0])).toMatch(/\r\n\r\na=1; b=2$/);
    });

    test.each([0, 5, 3 * MEGABYTE])("deliver a body of %i bytes to a reader that starts late", async (size) => {
      const body = Buffer.alloc(size, "abcdefg");
      const { port } = await answering(async (request) => {
        await new Promise(setImmediate);
        const chunks = [];
        for await (const chunk of request.body()) chunks.push(chunk);
        return ok(Buffer.concat(chunks));
      });
      expect((await rawRequest(port, "/", { method: "POST", body })).body.equals(body)).toBe(true);
    });

    test("can be refused before their body is complete", async () => {
      const { port } = await answering(async (request) => {
        for await (const _chunk of request.body()) break;
        return { status: 413, headers: { connection: "close" }, body: "too much" };
      });
      const raw = sendRaw(port, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 999999\r\n\r\nstart");
      expect(String((await once(raw, "data"))[0])).toMatch(/^HTTP\/1.1 413/);
    });

    test("fail their body and abort their signal when the client leaves", async () => {
      const seen = {};
      const { port } = await answering(async (request) => {
        seen.signal = request.signal;
        try {
          for await (const _chunk of request.body()) seen.started = true;
        } catch {
          seen.failed = true;
        }
        return ok("nobody reads this");
      });
      const raw = sendRaw(port, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\nstart");
      await until(() => seen.started);
      raw.destroy();
      await until(() => seen.failed && seen.signal.aborted);
    });

    test("that are not the app's get its not-found reply", async () => {
      expect(await rawRequest((await listen()).port, "/")).toMatchObject({ status: 404, text: "none" });
    });
  });

  describe("replies", () => {
    test("carry status, repeated headers and a length in bytes", async () => {
      const { port } = await answering(() => ({ status: 201, headers: { "set-cookie": ["a=1", "b=2"] }, body: "é" }));
      const headers = { "set-cookie": ["a=1", "b=2"], "content-length": "2" };
      expect(await rawRequest(port, "/")).toMatchObject({ status: 201, text: "é", headers });
      expect(await rawRequest(port, "/", { method: "HEAD" })).toMatchObject({ text: "", headers });
    });

    test.each([204, 304])("have no body with status %i", async (status) => {
      const reply = await rawRequest((await answering(() => ({ status, headers: {} }))).port, "/");
      expect([reply.status, reply.headers["content-length"]]).toEqual([status, undefined]);
    });

    test("stream events one by one, with the headers first", async () => {
      let stream;
      const { port } = await answering(() =>
        ok(new ReadableStream({ start: (controller) => (stream = controller) }), EVENTS),
      );
      const reader = (await fetch(`http://127.0.0.1:${port}`)).body.getReader();
      for (const text of ["one", "two"]) {
        stream.enqueue(Buffer.from(text));
        let received = "";
        while (!received.endsWith(text)) received += Buffer.from((await reader.read()).value);
        // A transport may need a comment to get the headers out.
        expect(received.replace(/^:\n\n/, "")).toBe(text);
      }
      stream.close();
      expect((await reader.read()).done).toBe(true);
    });

    test("deliver the whole of a large event to a slow reader, with nothing written after it", async () => {
      const event = Buffer.from(`data: ${"x".repeat(8 * MEGABYTE)}END\n\n`);
      const { port } = await answering(() =>
        ok(new ReadableStream({ start: (stream) => stream.enqueue(event) }), EVENTS),
      );
      let size = 0;
      for await (const chunk of (await fetch(`http://127.0.0.1:${port}`)).body) {
        size += chunk.length;
        if (size >= event.length) break;
        await sleep(1);
      }
      expect(size).toBe(event.length);
    });

    test("stream a body of a stated length", async () => {
      const chunks = Array.from({ length: 40 }, (_, index) => Buffer.alloc(200_000, index));
      const { port } = await answering(() => ok(ReadableStream.from(chunks), { "content-length": "8000000" }));
      const reply = await rawRequest(port, "/");
      expect(reply.headers["content-length"]).toBe("8000000");
      expect(reply.body.equals(Buffer.concat(chunks))).toBe(true);
    });

    test("stop pulling a stream that is not read, and cancel it when the client leaves", async () => {
      const source = { pulls: 0, cancelled: false };
      const pull = (controller) =>
        source.pulls++ < 500 ? controller.enqueue(Buffer.alloc(MEGABYTE)) : controller.close();
      const cancel = () => (source.cancelled = true);
      const { port } = await answering(({ url }) => ok(url === "/big" ? new ReadableStream({ pull, cancel }) : "hi"));
      const raw = sendRaw(port, "GET /big HTTP/1.1\r\nHost: a\r\n\r\n");
      await eventually(async () => {
        const before = source.pulls;
        await rawRequest(port, "/");
        return before > 0 && source.pulls === before;
      });
      expect(source.pulls).toBeLessThan(50);
      raw.destroy();
      await until(() => source.cancelled);
    });

    test("break the connection when a stream fails, so that it does not pass for complete", async () => {
      let stream;
      const { port } = await answering(() =>
        ok(new ReadableStream({ start: (controller) => (stream = controller) }), EVENTS),
      );
      const response = await fetch(`http://127.0.0.1:${port}`);
      stream.error(new Error("broken"));
      await expect(response.text()).rejects.toThrow();
    });
  });

  describe("sockets", () => {
    test("carry text both ways, and report binary frames, pongs and the close", async () => {
      const { client, received, peer } = await (await listen()).open();
      client.send("é€");
      client.send(Buffer.from([1]));
      await until(() => peer.events.length === 2);
      peer.socket.send("ü😀");
      peer.socket.ping();
      await until(() => peer.events.length === 3);
      client.close();
      await eventually(() => expect(peer.events).toEqual([["é€", 5], "binary", "pong", "close"]));
      expect(received).toEqual(["ü😀"]);
    });

    test("keep frames whole and in order around each change of header size", async () => {
      const { received, peer } = await (await listen()).open();
      const texts = [0, 1, 124, 125, 126, 127, 65_535, 65_536].flatMap((length) => [
        "a".repeat(length),
        "é".repeat(length),
      ]);
      for (const text of texts) peer.socket.send(text);
      await eventually(() => expect(received).toEqual(texts));
    });

    test("drop nothing while the reader is slow, and say how much waits", async () => {
      const { client, received, peer } = await (await listen()).open();
      client.pause();
      for (let index = 0; index < 300; index++) peer.socket.send(String(index).padEnd(100_000));
      expect(peer.socket.bufferedBytes()).toBeGreaterThan(4 * MEGABYTE);
      client.resume();
      await until(() => received.length === 300);
      expect(received.map(Number)).toEqual([...received.keys()]);
    });

    test("send what was written before a close, with its code", async () => {
      const { client, received, peer } = await (await listen()).open();
      peer.socket.send("last words");
      peer.socket.close(1008, "why");
      const [code, reason] = await once(client, "close");
      expect([received, code, String(reason)]).toEqual([["last words"], 1008, "why"]);
    });

    test("can be used without harm once closed", async () => {
      const { peer } = await (await listen()).open();
      peer.socket.terminate();
      await until(() => peer.events.includes("close"));
      for (const use of ["send", "ping", "bufferedBytes", "terminate"]) peer.socket[use]("x");
      peer.socket.close(1000, "");
      expect(peer.events).toEqual(["close"]);
    });

    test("take a frame of the largest size, and close on a larger or a malformed one", async () => {
      const server = await listen();
      const first = await server.open();
      first.client.send("x".repeat(MEGABYTE));
      await until(() => first.peer.events.length === 1);
      first.client.send("x".repeat(MEGABYTE + 1));
      await until(() => first.peer.events[1] === "close");
      const second = await server.open();
      second.client.send(Buffer.from([0xff]), { binary: false });
      await eventually(() => expect(second.peer.events).toEqual(["close"]));
    });

    test("are refused with the app's reply, or not found on other paths", async () => {
      const upgrade = async ({ headers }) => ({ status: 403, headers: {}, body: headers.origin });
      const { dial } = await listen(() => ({ upgrade }));
      const [, refused] = await once(dial("/ws", { origin: "https://other.test" }), "unexpected-response");
      expect([refused.statusCode, String(await refused.toArray())]).toEqual([403, "https://other.test"]);
      expect((await once(dial("/elsewhere"), "unexpected-response"))[1].statusCode).toBe(404);
    });

    test("survive a client that leaves while its upgrade is being decided", async () => {
      const waiting = [];
      const server = await listen((accept) => ({
        upgrade: () => new Promise((resolve) => waiting.push(() => resolve(accept))),
      }));
      const key = "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13";
      const raw = sendRaw(
        server.port,
        `GET /ws HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n${key}\r\n\r\n`,
      );
      await until(() => waiting.length === 1);
      raw.resetAndDestroy();
      const second = server.dial();
      await until(() => waiting.length === 2);
      for (const decide of waiting) decide();
      await once(second, "open");
      expect(server.accepted.filter((peer) => !peer.events.includes("close"))).toHaveLength(1);
    });
  });

  describe("the listener", () => {
    test("rejects when the port is taken", async () => {
      const { port } = await listen();
      await expect(transport.listen({ maxFrameBytes: 1 }, { port, host: "127.0.0.1" })).rejects.toMatchObject({
        code: "EADDRINUSE",
      });
    });

    test("keeps open sockets working after it stops accepting", async () => {
      const { listener, port, open } = await listen();
      const { received, peer } = await open();
      listener.stopAccepting();
      await expect(rawRequest(port, "/")).rejects.toMatchObject({ code: "ECONNREFUSED" });
      peer.socket.send("still here");
      await until(() => received.length === 1);
    });

    test("closes even when peers hang", async () => {
      const { listener, port, open } = await answering(() => ok(new ReadableStream(), EVENTS));
      const { client, peer } = await open();
      client.pause();
      const raw = sendRaw(port, "GET / HTTP/1.1\r\nHost: a\r\n\r\n");
      await once(raw, "data");
      await Promise.all([listener.close(), once(raw, "close")]);
      expect(peer.events).toEqual(["close"]);
    });
  });
});

// The library's clock is native, so this has to outwait it: it gives up on a slow peer within twelve seconds.
(native ? test : test.skip)("uWebSockets.js waits for a slow upload and for paused downloads", async () => {
  const large = Buffer.alloc(24 * MEGABYTE);
  const downloads = {
    "/whole": () => ok(large),
    "/chunked": () => ok(ReadableStream.from([large])),
    "/sized": () => ok(ReadableStream.from([large]), { "content-length": String(large.length) }),
  };
  const answer = async (incoming) => downloads[incoming.url]?.() ?? ok(await buffer(incoming.body()));
  const listener = await uws(native).listen({ maxFrameBytes: 1, answer }, { port: 0, host: "127.0.0.1" });
  afterTest(() => listener.close());
  const open = (path, method) => request({ host: "127.0.0.1", port: listener.port, path, method, agent: false });
  const upload = open("/", "POST");
  const replies = [upload, ...Object.keys(downloads).map((path) => open(path).end())].map((sent) =>
    once(sent, "response"),
  );
  for (let second = 0; second < 13; second++) {
    upload.write("a");
    await sleep(1000);
  }
  upload.end();
  const sizes = await Promise.all(replies.map(async (reply) => (await buffer((await reply)[0])).length));
  expect(sizes).toEqual([13, large.length, large.length, large.length]);
});
