import { ASSETS_META, type PageData } from "../../packages/protocol/frames.ts";

const own = document.querySelector<HTMLMetaElement>(`meta[name=${ASSETS_META}]`)?.content;

/** Scripts cannot be unloaded, so a page that was rendered for other assets needs a document of its own. */
export const hasOtherAssets = (data: PageData | undefined): boolean => !!own && !!data && data.assets !== own;
