import { join } from "node:path";
import { readEnv } from "../../dist/packages/cli/env-file.js";
import { writeFolder } from "../support/app.js";
import { wirebind } from "./command.js";

const read = (content) => Object.fromEntries(readEnv(join(writeFolder({ ".env": content }), ".env")));
const TEXT = `A=Zoë\n# A note\n\nexport B = two words # why\nC="x\\ny # z" # why\nD='1\n2'\nE=\nF=#fff\nG=a=b#c$A\nH= # none`;
const VALUES = { A: "Zoë", B: "two words", C: "x\ny # z", D: "1\n2", E: "", F: "#fff", G: "a=b#c$A", H: "" };

test.each([
  ["UTF-8", TEXT],
  ["a byte-order mark and CRLF", `\uFEFF${TEXT.replaceAll("\n", "\r\n")}`],
  ["UTF-16, as PowerShell writes it", Buffer.from(`\uFEFF${TEXT}`, "utf16le")],
])(".env is read in %s", (_name, content) => expect(read(content)).toEqual(VALUES));

test.each([
  ["A=1\nsecret", /\.env:2 is not NAME=value, or its quotes do not pair up\.$/],
  ['A="open\nB=2', /\.env:1 is not/],
  [Buffer.from("A=Zoë", "latin1"), /Save it as UTF-8/],
])("a broken .env is refused: %#", (content, message) => expect(() => read(content)).toThrow(message));

test("the port may come from .env", async () => {
  const { stderr } = await wirebind("start", writeFolder({ ".env": "PORT=eighty", "public/a.txt": "" }));
  expect(stderr).toContain('not "eighty"');
});
