import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import type { Route } from "../../server/internal.ts";
import { loadApp } from "./load-app.ts";

const WRITTEN = {
  static: (text: string) => text,
  one: (text: string) => `[${text}]`,
  many: (text: string) => `[...${text}]`,
  any: (text: string) => `[[...${text}]]`,
};
const pathOf = ({ segments }: Route<unknown>) => segments.map(({ kind, text }) => `/${WRITTEN[kind](text)}`).join("");

/** From the app's folder, so that a terminal can open it. */
function fileOf(folder: string | URL | undefined, { file }: { file: string }): string {
  return relative(".", join(folder instanceof URL ? fileURLToPath(folder) : (folder ?? ""), file));
}

const guardsOf = (folder: string | URL | undefined, files: readonly string[] = []) =>
  files.map((file) => fileOf(folder, { file })).join(" ");

export async function printRoutes(): Promise<void> {
  const { load, options, runtime } = await loadApp();
  const { pages, api } = await load();
  const { basePath } = runtime.settings;
  const rows = [
    ...pages.routes.routes.flatMap((route) => {
      const path = basePath + pathOf(route);
      const file = fileOf(options.pagesDir, route);
      const guards = guardsOf(options.pagesDir, route.target.behaviour.guards?.files);
      const actions = [...route.target.actions.keys()].map((name) => [
        "POST PUT PATCH DELETE",
        `${path}/${name}`,
        "page action",
        file,
        guards,
      ]);
      return [["GET", path || "/", route.target.isLive ? "live page" : "page", file, guards], ...actions];
    }),
    ...api.routes.map((route) => [
      [...route.target.handlers.keys()].join(" "),
      `${basePath}/api${pathOf(route)}`,
      "API route",
      fileOf(options.apiDir, route),
      guardsOf(options.apiDir, route.target.guards?.files),
    ]),
  ];
  const headings = ["METHOD", "PATH", "KIND", "FILE", rows.some((row) => row[4]) ? "GUARDS" : ""];
  const table = [headings, ...rows.sort(([, a = ""], [, b = ""]) => a.localeCompare(b))];
  const widths = [0, 1, 2, 3].map((column) => Math.max(...table.map((row) => row[column]?.length ?? 0)));
  const text = table
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
  // The app's modules may hold timers or connections that would keep the process alive.
  process.stdout.write(`${text}\n`, () => process.exit(0));
}
