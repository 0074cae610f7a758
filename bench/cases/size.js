import { brotliCompressSync, gzipSync } from "node:zlib";
import bundle from "../../dist/client-bundle.js";
import { printTable } from "../measure.js";

export default function run() {
  const sizes = (source) => [Buffer.from(source), gzipSync(source, { level: 9 }), brotliCompressSync(source)];
  printTable(
    "The client script, and the parts that it loads on demand",
    ["file", "bytes", "gzip", "Brotli"],
    Object.entries(bundle.files).map(([name, source]) => [
      name,
      ...sizes(source).map(({ length }) => length.toLocaleString("en")),
    ]),
  );
}
