// A run keeps every core busy, so its length is its CPU time. These settings spend less of it. Jest applies them before it
// starts its workers, which inherit them, as does each process that a test starts.
import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

export default function setUp() {
  const preload = require.resolve("./optimize-late.cjs");
  require(preload);
  process.env.NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ""} --require ${JSON.stringify(preload)}`.trim();

  if (process.platform !== "linux") return;
  // One heap that grows in large pages halves the page faults of a start of Node. They are dear in a virtual machine.
  process.env.GLIBC_TUNABLES ??= "glibc.malloc.hugetlb=1:glibc.malloc.arena_max=1:glibc.malloc.top_pad=33554432";
  // A thread that gets a message waits for its turn, and then has several to read. Without chrt it is only slower.
  spawnSync("chrt", ["--batch", "--pid", "0", String(process.pid)], { stdio: "ignore" });
}
