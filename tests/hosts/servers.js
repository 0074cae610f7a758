// Each host as the manual sets it up, behind middleware that sets headers and parses bodies.
import { once } from "node:events";
import { serve } from "@hono/node-server";
import { getConnInfo } from "@hono/node-server/conninfo";
import express from "express";
import Fastify from "fastify";
import { Hono } from "hono";
import { cloneRawRequest } from "hono/request";

const HEADERS = { "x-host": "first", "set-cookie": "host=1", vary: "Origin" };

async function listening(server) {
  if (!server.listening) await once(server, "listening");
  return server;
}

export const HOSTS = {
  Express(app) {
    const host = express();
    host.use((request, response, next) => {
      response.set(HEADERS);
      if (request.headers["x-deny"]) response.sendStatus(401);
      else next();
    });
    host.use(express.json(), express.urlencoded({ extended: true }), express.text(), express.raw());
    host.use("/app", app.middleware);
    host.post("/app/theirs", (request, response) => response.json(request.body));
    return listening(host.listen(0, "127.0.0.1"));
  },

  async Fastify(app) {
    const host = Fastify();
    host.addHook("onRequest", async (request, reply) => {
      reply.headers(HEADERS);
      if (request.headers["x-deny"]) return reply.code(401).send();
    });
    host.addHook("preHandler", (request, reply, done) => {
      for (const [name, value] of Object.entries(reply.getHeaders())) if (value) reply.raw.setHeader(name, value);
      app.middleware(Object.assign(request.raw, { body: request.body }), reply.raw, done);
    });
    host.addHook("preClose", () => app.close());
    host.post("/app/theirs", async (request) => request.body);
    await host.listen({ port: 0, host: "127.0.0.1" });
    return host.server;
  },

  Hono(app) {
    const host = new Hono();
    host.use(async (c, next) => {
      for (const [name, value] of Object.entries(HEADERS)) c.header(name, value);
      if (c.req.header("x-deny")) return c.body(null, 401);
      const type = c.req.header("content-type") ?? "";
      if (type.includes("json")) await c.req.json();
      if (type.includes("urlencoded")) await c.req.parseBody();
      if (type.includes("text")) await c.req.text();
      if (type.includes("octet")) await c.req.arrayBuffer();
      await next();
    });
    host.use(async (c, next) => {
      const response = await app.fetch(c.req.raw.bodyUsed ? await cloneRawRequest(c.req) : c.req.raw, {
        address: getConnInfo(c).remote.address,
        headers: c.res.headers,
        next: () => next().then(() => c.res),
      });
      c.res = undefined;
      c.res = response;
    });
    host.post("/app/theirs", async (c) => c.json(await c.req.json()));
    return listening(serve({ fetch: host.fetch, port: 0, hostname: "127.0.0.1" }));
  },
};
