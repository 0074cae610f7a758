import { connect } from "node:net";

const TEXT = 0x81;
const PING = 0x89;
const PONG = 0x8a;
const MASKED = 0x80;
const NOTHING = Buffer.alloc(0);
/** One address has only so many ports. Linux has all of 127.0.0.0/8 on loopback. */
const PORTS_PER_ADDRESS = 20_000;
let opened = 0;
const readBuffer = Buffer.alloc(64 * 1024);

/**
 * The least WebSocket client that these servers accept. The ws client costs as much as a ws server, so with it the
 * generator would set the pace. Frames out are short ASCII, with a mask of zeros, which changes nothing.
 */
export function openRawSocket(port, path, onText) {
  return new Promise((resolve, reject) => {
    let isOpen = false;
    let rest = NOTHING;
    const write = (kind, text) =>
      socket.write(`${String.fromCharCode(kind, MASKED | text.length)}\0\0\0\0${text}`, "latin1");
    const client = {
      send(text) {
        if (text.length > 125) throw new Error("This client sends short frames only.");
        write(TEXT, text);
      },
      /** Makes one write of all that `sendAll` sends. */
      together(sendAll) {
        socket.cork();
        sendAll();
        socket.uncork();
      },
      terminate: () => socket.resetAndDestroy(),
    };

    function receive(size) {
      const data = rest.length > 0 ? Buffer.concat([rest, readBuffer.subarray(0, size)]) : readBuffer;
      const end = rest.length + size;
      let at = 0;
      if (!isOpen) {
        if (data.latin1Slice(9, 12) !== "101") throw new Error(`The upgrade was refused: ${data.latin1Slice(0, end)}`);
        at = data.indexOf("\r\n\r\n") + 4;
        isOpen = true;
        resolve(client);
      }
      while (end - at >= 2) {
        const short = data[at + 1];
        const start = at + (short < 126 ? 2 : short === 126 ? 4 : 10);
        if (start > end) break;
        const length = short < 126 ? short : short === 126 ? data.readUInt16BE(at + 2) : data.readUInt32BE(at + 6);
        if (start + length > end) break;
        if (data[at] === TEXT) onText(data.utf8Slice(start, start + length), client);
        else if (data[at] === PING) write(PONG, "");
        at = start + length;
      }
      rest = at < end ? Buffer.from(data.subarray(at, end)) : NOTHING;
    }

    const socket = connect({
      host: "127.0.0.1",
      port,
      localAddress: ++opened > PORTS_PER_ADDRESS ? `127.0.0.${1 + Math.floor(opened / PORTS_PER_ADDRESS)}` : undefined,
      noDelay: true,
      onread: { buffer: readBuffer, callback: receive },
    });
    socket.on("error", reject).on("close", () => opened--);
    const key = "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13";
    socket.write(`GET ${path} HTTP/1.1\r\nHost: bench\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n${key}\r\n\r\n`);
  });
}
