import { connect } from "node:net";
import { CONTENDERS } from "../clients.js";
import { check, cpuPerItem, interleave, printRates } from "../measure.js";
import { withServers } from "../process.js";

const CONNECTIONS = 20;
const REQUESTS_EACH = 150;
const REQUEST = "GET / HTTP/1.1\r\nHost: bench\r\n\r\n";
const END = "</html>";

const fetchPage = async ({ port }) => (await fetch(`http://127.0.0.1:${port}/`)).text();
const withoutId = (page) => page.replaceAll(/content="([\w-]{22})"/.exec(page)[1], "ID");

/** A raw socket, since an HTTP client would cost more than the servers do. */
function requestMany(port, bodyLength) {
  return new Promise((resolve, reject) => {
    let left = REQUESTS_EACH;
    let received = "";
    const socket = connect({ host: "127.0.0.1", port, noDelay: true }).setEncoding("latin1").on("error", reject);
    socket.write(REQUEST);
    socket.on("data", (text) => {
      received += text;
      if (!received.endsWith(END)) return;
      const isWhole =
        received.startsWith("HTTP/1.1 200") && received.length - received.indexOf("\r\n\r\n") - 4 === bodyLength;
      check(isWhole, "a page was not complete");
      received = "";
      if (--left > 0) socket.write(REQUEST);
      else resolve(socket.destroy());
    });
  });
}

const rendering = (contender) => ({
  ...contender,
  options: { ...contender.options, pages: "pages" },
  floor: "node:http",
});

export default () =>
  withServers(
    Object.values(CONTENDERS)
      .filter(({ script }) => script === "wirebind")
      .map(rendering),
    async (wirebind) => {
      const page = await fetchPage(wirebind[0].server);
      const fixed =
        /^(.*?content=")[\w-]{22}(".*?<\/template>).*(<\/ul>.*?"page":")[\w-]{22}(",.*?"state":)\{.*\]\}(.*)$/s
          .exec(page)
          .slice(1);
      await withServers([{ name: "node:http", script: "bare-http", options: { fixed } }], async ([bare]) => {
        check(withoutId(await fetchPage(bare.server)) === withoutId(page), "the two servers give different HTML");
        const results = await interleave([bare, ...wirebind], ({ server }) =>
          cpuPerItem(server, async () => {
            await Promise.all(Array.from({ length: CONNECTIONS }, () => requestMany(server.port, page.length)));
            return CONNECTIONS * REQUESTS_EACH;
          }),
        );
        printRates(
          `A rendered page with 100 bound rows (${page.length.toLocaleString("en")} bytes)`,
          "requests",
          "node:http",
          results,
        );
      });
    },
  );
