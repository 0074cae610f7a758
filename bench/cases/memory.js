import { CONTENDERS } from "../clients.js";
import { verifyCount } from "../drive.js";
import { interleave, printTable, spread } from "../measure.js";
import { memoryPerPage } from "../page-memory.js";

const PAGES = 10_000;

const measure = (contender) => memoryPerPage(contender, PAGES, verifyCount);

export default async function run() {
  const results = await interleave(Object.values(CONTENDERS), measure, { rounds: 3, warmUps: 0 });
  printTable(
    `Memory per idle page, at ${PAGES.toLocaleString("en")} pages`,
    ["server", "resident KiB", "JavaScript heap KiB"],
    results.map(({ name, samples }) => [
      name,
      ...["rss", "heap"].map((key) =>
        spread(
          samples.map((sample) => sample[key]),
          2,
        ),
      ),
    ]),
  );
}
