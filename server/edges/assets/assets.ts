// The assets of one running app.
import { resolve, sep } from "node:path";
import type { Plugin } from "esbuild";
import { suggest } from "../../../packages/protocol/nearest.ts";
import { quote } from "../../platform/errors.ts";
import type { ServerSettings } from "../backend/server-runtime.ts";
import { resolveFolder } from "../http/resolve-folder.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { readBundle, writeBundle } from "./built.ts";
import { ASSETS_PATH, type Bundle, markOf } from "./bundle.ts";
import { compile } from "./compile.ts";
import { AssetFiles, missingFile, redirectTo } from "./serve.ts";

declare module "../../core/settings.ts" {
  interface Settings {
    /** Set once they have loaded. */
    assets?: Assets;
  }
}

export interface AssetOptions {
  /** A folder of browser code, styles, fonts and images, whose URLs `asset` gives. */
  assetsDir?: string | URL;
  /** esbuild plugins for the assets. */
  assetPlugins?: readonly Plugin[];
}

type Compile = () => Promise<Bundle>;

export class Assets {
  /** Differs between two releases whose assets differ. */
  readonly mark: string;
  readonly #settings: ServerSettings;
  readonly #bundle: Bundle;
  readonly #source: { root: string; compile: Compile } | undefined;
  #files: AssetFiles;
  #sources: ReadonlySet<string>;

  /** `built` is a folder that `Assets.build` has written. */
  static async load({ assetsDir, assetPlugins }: AssetOptions, settings: ServerSettings, built?: string) {
    if (assetsDir === undefined) return undefined;
    if (built !== undefined) return new Assets(await readBundle(built, settings.basePath), settings);
    const root = resolveFolder("assetsDir", assetsDir);
    const source = { root, compile: () => compile(root, { ...settings, plugins: assetPlugins }) };
    return new Assets(await source.compile(), settings, source);
  }

  static async build({ assetsDir, assetPlugins }: AssetOptions, settings: ServerSettings, folder: string) {
    if (assetsDir === undefined) return false;
    const root = resolveFolder("assetsDir", assetsDir);
    await writeBundle(
      await compile(root, { ...settings, dev: false, plugins: assetPlugins }),
      folder,
      settings.basePath,
    );
    return true;
  }

  private constructor(bundle: Bundle, settings: ServerSettings, source?: { root: string; compile: Compile }) {
    this.mark = markOf(bundle);
    this.#settings = settings;
    this.#bundle = bundle;
    this.#source = source;
    this.#files = new AssetFiles(bundle.files, settings);
    this.#sources = bundle.sources;
  }

  find(name: string): string | undefined {
    const file = this.#bundle.names.get(name);
    return file && this.#settings.basePath + ASSETS_PATH + encodeURIComponent(file);
  }

  whyMissing(name: string): string {
    const hint = /(^|\/)_/.test(name) ? ' A name that starts with "_" can only be imported.' : "";
    return `There is no asset ${quote(name)}.${hint}${suggest(name, this.#bundle.names.keys())}`;
  }

  /** Static HTML cannot call `asset`, so an asset's own name leads to its file. */
  async serve(request: HttpRequest, name: string, query: string): Promise<Reply> {
    const url = this.find(name);
    if (url) return redirectTo(url);
    return (await this.#files.serve(request, name)) ?? missingFile(request, name, query, this.whyMissing(name));
  }

  /**
   * For `wirebind dev`: builds again after these files were saved, and gives the stylesheets their new content under the
   * URLs that pages already hold. False if more than stylesheets has changed.
   */
  async restyle(saved: readonly string[]): Promise<boolean> {
    const source = this.#source;
    const isOwn = (path: string) => this.#sources.has(path) || path.startsWith(source?.root + sep);
    if (!source || !saved.every((path) => isOwn(resolve(path)))) return false;
    const next = await source.compile();
    const { names } = this.#bundle;
    if (next.names.size !== names.size) return false;
    const files = new Map(next.files);
    for (const [name, file] of names) {
      const fresh = next.names.get(name);
      if (!fresh || (fresh !== file && !file.endsWith(".css"))) return false;
      files.set(file, next.files.get(fresh) as Uint8Array);
    }
    this.#files = new AssetFiles(files, this.#settings);
    this.#sources = next.sources;
    return true;
  }
}
