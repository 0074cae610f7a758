import { pageIdOf } from "./http.js";
import { joinPage } from "./socket.js";

export * from "./view-state.js";

/** Loads a page and joins it with a real socket. `served` is the first response. */
export async function visit({ url }, path = "/", headers = {}) {
  const response = await fetch(url + path, { headers });
  const text = await response.text();
  const client = await joinPage(url, { url: path, page: pageIdOf(text), tab: "tab" }, { headers });
  return Object.assign(client, { served: JSON.stringify([...response.headers]) + text });
}
