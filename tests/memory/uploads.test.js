import { expect, test } from "@jest/globals";
import { joinPage } from "../support/socket.js";
import { until } from "../support/wait.js";
import { MB, NOTHING_SHED, startTight } from "./tight-app.js";

async function upload(url, page, bytes) {
  const body = new FormData();
  body.append("doc", new Blob([new Uint8Array(bytes)]), "doc.bin");
  const headers = { "x-wirebind-page": page };
  const response = await fetch(`${url}/_wb/upload?method=attach`, { method: "POST", headers, body });
  await response.arrayBuffer();
  return response.status;
}

test("pages that never connect have 64 MiB of uploads between them, and a connected page has more", async () => {
  const { url, load, ids, shed } = await startTight();
  const user = await joinPage(url);
  const [first, second] = [await load(), await load()];
  expect([await upload(url, first, 33 * MB), await upload(url, second, 33 * MB)]).toEqual([200, 200]);
  expect([ids(), shed()]).toEqual([[user.page, second], { ...NOTHING_SHED, unjoined: 1 }]);
  expect([await upload(url, second, 33 * MB), await upload(url, user.page, 33 * MB)]).toEqual([503, 200]);
});

test("at maxUploadBytes a sleeping page makes room, and then uploads are refused", async () => {
  const { app, url, ids, shed } = await startTight({ graceMs: 0, limits: { maxUploadBytes: MB } });
  const [leaves, stays] = [await joinPage(url), await joinPage(url)];
  expect(await upload(url, leaves.page, 600_000)).toBe(200);
  expect(await upload(url, stays.page, 600_000)).toBe(503);
  leaves.socket.close();
  await until(() => app.stats().pages.asleep === 1);
  // All of the total is free, so the refused upload has given back what it took.
  expect(await upload(url, stays.page, MB)).toBe(200);
  expect([ids(), shed()]).toEqual([[stays.page], { ...NOTHING_SHED, asleep: 1, refused: 1 }]);
});
