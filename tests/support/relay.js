import { once } from "node:events";
import { connect, createServer } from "node:net";
import { afterTest } from "./app.js";

const HOST = "127.0.0.1";
const BOTH = ["up", "down"];

/**
 * A TCP relay in front of a loopback port, to stand for a bad network until the test ends. Open `relay.url` in place of
 * the server's URL. A direction is "up" (to the server) or "down" (to the browser); leave it out to mean both.
 */
export async function startRelay(targetPort) {
  const lanes = { up: { delayMs: 0, held: false, waiting: 0 } };
  lanes.down = { ...lanes.up };
  const links = new Set();
  let refusing = false;

  const server = createServer({ allowHalfOpen: true, noDelay: true }, (browser) => {
    if (refusing) {
      browser.on("error", () => {}).resetAndDestroy();
      return;
    }
    const target = connect({ host: HOST, port: targetPort, allowHalfOpen: true, noDelay: true });
    const link = {
      sockets: [browser, target],
      pipes: [pipe(browser, target, lanes.up), pipe(target, browser, lanes.down)],
    };
    links.add(link);
    for (const socket of link.sockets) {
      socket.on("close", () => link.sockets.every((each) => each.destroyed) && links.delete(link));
    }
  });
  await once(server.listen(0, HOST), "listening");
  const { port } = server.address();

  const pipes = () => [...links].flatMap((link) => link.pipes);

  function configure(direction, settings) {
    if (direction && !BOTH.includes(direction)) throw new Error(`A direction is "up" or "down", not "${direction}".`);
    for (const name of direction ? [direction] : BOTH) Object.assign(lanes[name], settings);
    for (const each of pipes()) each.flush();
  }

  function halfOpen() {
    for (const each of pipes()) each.stop();
  }

  function cut() {
    halfOpen();
    for (const link of links) for (const socket of link.sockets) socket.destroy();
  }

  afterTest(async () => {
    const closed = once(server.close(), "close");
    cut();
    await closed;
  });

  return {
    port,
    url: `http://${HOST}:${port}`,
    /** Delays what arrives from now on, keeping its order. With no direction, a round trip takes twice `ms`. */
    delay: (ms, direction) => configure(direction, { delayMs: ms }),
    /** Keeps data back, on new links too, until `release`. */
    hold: (direction) => configure(direction, { held: true }),
    release: (direction) => configure(direction, { held: false }),
    /** Closes both ends of every link. What was held or delayed is lost. */
    cut,
    /** Every present link goes silent for good, and neither end is told. New links work. */
    halfOpen,
    /** Resets new connections until `accept`. Present links go on. */
    refuse() {
      refusing = true;
    },
    accept() {
      refusing = false;
    },
    /** Sends new links to another port, as after a restart. */
    retarget(newPort) {
      targetPort = newPort;
    },
    /** Bytes that are held or delayed now. */
    waiting: (direction) => lanes[direction].waiting,
  };
}

/** One direction of one link. The end of the stream queues like data, so it never overtakes any. */
function pipe(from, to, lane) {
  const queue = [];
  let timer;
  let stopped = false;

  function enqueue(size, deliver) {
    if (stopped) return;
    queue.push({ size, deliver, due: performance.now() + lane.delayMs });
    lane.waiting += size;
    flush();
  }

  function flush() {
    clearTimeout(timer);
    while (queue.length > 0 && !lane.held) {
      const remaining = queue[0].due - performance.now();
      if (remaining > 0) {
        timer = setTimeout(flush, remaining).unref();
        return;
      }
      const { size, deliver } = queue.shift();
      lane.waiting -= size;
      deliver();
    }
  }

  function stop() {
    stopped = true;
    clearTimeout(timer);
    for (const { size } of queue.splice(0)) lane.waiting -= size;
  }

  from.on("data", (chunk) => enqueue(chunk.length, () => to.write(chunk)));
  from.on("end", () => enqueue(0, () => to.end()));
  from.on("error", () => enqueue(0, () => to.destroy()));
  return { flush, stop };
}
