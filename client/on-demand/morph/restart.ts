import { PAGE_DATA_ID, type PageData, SHELL_HEADER } from "../../../packages/protocol/frames.ts";
import { hasOtherAssets, parts, readPageData } from "../../core.ts";
import { parsePage, SHADOW_TEMPLATE } from "../navigation/parse-page.ts";
import { morph } from "./morph.ts";

/** Keeps the markup that fits this document's assets. The join then finds another build, and the tab reloads in good order. */
function asOutdated(fresh: PageData): PageData {
  const data = { ...fresh, assets: readPageData(document)?.assets, build: "outdated" };
  const text = document.getElementById(PAGE_DATA_ID)?.firstChild;
  if (text) text.nodeValue = JSON.stringify(data);
  return data;
}

/**
 * Has the server render this page again, for a new instance, and morphs the result in, which keeps what the user has
 * typed. Throws when the server cannot answer yet.
 */
export async function renderAgain(body: HTMLElement): Promise<PageData> {
  const response = await fetch(location.href, {
    headers: { [SHELL_HEADER]: "1" },
    cache: "no-store",
    redirect: "manual",
  });
  if (response.status >= 500 || response.status === 429) throw new Error(`The server answered ${response.status}.`);
  const fresh = parsePage(await response.text());
  // The page has these as shadow roots, not as children.
  for (const template of fresh.querySelectorAll(SHADOW_TEMPLATE)) template.remove();
  if (!body.isConnected) throw new Error("The page was left meanwhile.");
  const data = readPageData(fresh);
  if (!response.ok || !data?.state) {
    // This URL now leads elsewhere, say to a sign-in page, which only a full load can show.
    location.reload();
    return new Promise(() => {});
  }
  if (hasOtherAssets(data)) return asOutdated(data);
  const show = () => morph(document.body, fresh.body);
  if (parts.optimistic) parts.optimistic.beneath(show);
  else show();
  return data;
}
