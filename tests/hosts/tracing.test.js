// The recipe of docs/reference/operations.md, on the real SDK.
import { tracingChannel } from "node:diagnostics_channel";
import { createServer } from "node:http";
import { setImmediate as nextTick } from "node:timers/promises";
import { context, SpanStatusCode, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { defineMethod } from "wirebind";
import { PAGE_HEADER } from "../../packages/protocol/frames.ts";
import { listenOn } from "../support/app.js";
import { startSite } from "../support/inline-site.js";
import { joinPage } from "../support/socket.js";
import { until } from "../support/wait.js";

const exporter = new InMemorySpanExporter();
const contextManager = new AsyncLocalStorageContextManager().enable();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register({ contextManager });
const tracer = trace.getTracer("wirebind");
const turns = tracingChannel("wirebind:turn");
const spans = new WeakMap();

turns.start.bindStore(contextManager._asyncLocalStorage, (turn) => {
  const span = tracer.startSpan(turn.source);
  spans.set(turn, span);
  return trace.setSpan(context.active(), span);
});
function endSpan(turn) {
  const span = spans.get(turn);
  if (turn.error instanceof Error) span.recordException(turn.error);
  if (turn.code) span.setStatus({ code: SpanStatusCode.ERROR, message: turn.code });
  span.setAttribute("method", turn.method).end();
}
turns.asyncEnd.subscribe(endSpan);

afterAll(() => {
  turns.start.unbindStore(contextManager._asyncLocalStorage);
  turns.asyncEnd.unsubscribe(endSpan);
  contextManager.disable();
});

const mark = (name) => void tracer.startSpan(name).end();
const named = (name) => exporter.getFinishedSpans().filter((span) => span.name === name);
const parentOf = ({ parentSpanContext }) =>
  exporter.getFinishedSpans().find((span) => span.spanContext().spanId === parentSpanContext?.spanId);
const lineOf = (span) => (span ? [span.name, ...lineOf(parentOf(span))] : []);

let letGo;
const HANDLERS = {
  plain: () => mark("in plain"),
  async later() {
    await nextTick();
    mark("in later");
  },
  throws() {
    mark("in throws");
    throw new Error("No.");
  },
  async rejects() {
    await nextTick();
    mark("in rejects");
    throw new Error("No.");
  },
  listen: (_state, _req, ctx) => void ctx.sub("room"),
  tell: (_state, _req, ctx) => void ctx.pub("room", "plain"),
  hold: () => new Promise((resolve) => (letGo = resolve)),
};

async function start() {
  const methods = Object.entries(HANDLERS).map(([name, handler]) => defineMethod(name, handler));
  const site = await startSite({ methods, api: { note: { POST: () => mark("in note") } } });
  const clients = [await joinPage(site.url), await joinPage(site.url)];
  exporter.reset();
  return { ...site, clients };
}

test("each call is one span, with its handler's spans below it", async () => {
  const { clients } = await start();
  const names = ["later", "plain", "rejects", "throws"];
  await Promise.all(clients.flatMap((client) => names.map((name) => client.call(name))));
  await until(() => exporter.getFinishedSpans().length === 16);
  for (const name of names) {
    const line = [`in ${name}`, `The method "${name}"`];
    expect(named(line[0]).map(lineOf)).toEqual([line, line]);
    const fails = name.endsWith("s");
    expect(named(line[1])[0]).toMatchObject({
      attributes: { method: name },
      status: fails ? { code: SpanStatusCode.ERROR, message: "handler_error" } : { code: SpanStatusCode.UNSET },
      events: fails ? [{ attributes: { "exception.message": "No." } }] : [],
    });
  }
  expect(new Set(exporter.getFinishedSpans().map((span) => span.spanContext().traceId)).size).toBe(8);
});

test("a call's context does not reach the turn of another page", async () => {
  const [teller, listener] = (await start()).clients;
  await listener.call("listen");
  await teller.call("tell");
  expect((await until(() => named('The method "plain"')[0])).parentSpanContext).toBeUndefined();
  expect(named("in plain").map(lineOf)).toEqual([["in plain", 'The method "plain"']]);
});

test("a request's turn lies below the host's span, also after waiting in the mailbox", async () => {
  const { app, clients } = await start();
  let hasArrived = false;
  const server = createServer((request, response) =>
    tracer.startActiveSpan("HTTP", (span) => {
      request.on("end", () => setImmediate(() => (hasArrived = true)));
      app.middleware(
        request,
        response.on("finish", () => span.end()),
      );
    }),
  );
  const { url } = await listenOn(server);
  clients[0].call("hold");
  await until(() => letGo);
  const answered = fetch(`${url}/api/note`, { method: "POST", headers: { [PAGE_HEADER]: clients[0].page } });
  await until(() => hasArrived);
  letGo();
  await answered;
  await until(() => named("HTTP")[0]);
  expect(lineOf(named("in note")[0])).toEqual(["in note", expect.stringMatching(/^POST of the API route/), "HTTP"]);
});
