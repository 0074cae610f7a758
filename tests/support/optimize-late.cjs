// V8 optimizes a function as soon as it is warm, on another core. Tests leave no core idle, and most of their code is
// thrown away within seconds, so here it waits until a function is hot. Other versions of V8 name these flags otherwise.
if (process.versions.v8.startsWith("11.3.")) {
  require("node:v8").setFlagsFromString("--interrupt-budget=2000000 --wasm-tiering-budget=200000000");
}
