import { brotliCompressSync, gzipSync } from "node:zlib";
import bundle from "../../dist/client-bundle.js";
import { printTable } from "../measure.js";

const PAGES = {
  "a page on bindings": ["client.js"],
  "a view": ["client.js", "view.js"],
  "a view with navigation and guesses": ["client.js", "view.js", "navigate.js", "optimistic.js"],
};
const ENCODINGS = [Buffer.from, (source) => gzipSync(source, { level: 9 }), brotliCompressSync];

export default function run() {
  const total = (names, encode) => names.reduce((sum, name) => sum + encode(bundle.files[name]).length, 0);
  const rows = [...Object.keys(bundle.files).map((name) => [name, [name]]), ...Object.entries(PAGES)];
  printTable(
    "The client's scripts",
    ["script or page", "bytes", "gzip", "Brotli"],
    rows.map(([label, names]) => [label, ...ENCODINGS.map((encode) => total(names, encode).toLocaleString("en"))]),
  );
}
