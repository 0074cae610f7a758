// The floor for a page: node:http builds the same HTML as servers/pages/index.js from a template string.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { makeRows } from "../rows.js";
import { HOST, options, serve } from "./serve.js";

const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };
const escapeText = (value) => String(value).replace(/[&<>"']/g, (character) => ENTITIES[character]);

const renderRow = ({ id, text, done }) =>
  `<li wb-class-done="row.done"${done ? ' class="done"' : ""}><b wb-text="row.id">${escapeText(id)}</b> <span wb-text="row.text">${escapeText(text)}</span></li>`;

// The fixed text around the id, the rows and the data is taken from Wirebind's own page, so the two cannot drift apart.
const [head, beforeRows, afterRows, betweenIdAndState, tail] = options.fixed;

const server = createServer((_request, response) => {
  const page = randomBytes(16).toString("base64url");
  const rows = makeRows(100);
  const state = JSON.stringify({ rows }).replaceAll("<", "\\u003c");
  const body = `${head}${page}${beforeRows}${rows.map(renderRow).join("")}${afterRows}${page}${betweenIdAndState}${state}${tail}`;
  response.writeHead(200, { "content-type": "text/html; charset=utf-8", "content-length": Buffer.byteLength(body) });
  response.end(body);
});
await once(server.listen(0, HOST), "listening");
serve(server.address().port);
