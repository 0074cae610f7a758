// Runs the gallery from its TypeScript source, against the dist/ that is already built.
import { register } from "node:module";

if (!process.features.typescript) register("./strip-types.js", import.meta.url);

await import("../examples/server.ts");
