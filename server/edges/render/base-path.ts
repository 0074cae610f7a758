import { withBasePath } from "../../../packages/protocol/base-path.ts";
import { CALLS_APP } from "../../values/html/attribute.ts";
import { scan } from "../../values/html/scan.ts";

export function addBasePath(source: string, basePath: string): string {
  if (!basePath) return source;
  let result = "";
  let copied = 0;
  for (const token of scan(source)) {
    if (token.kind !== "open") continue;
    for (const { name, value, valueStart } of token.attributes) {
      if (!value || !CALLS_APP.test(name)) continue;
      result += source.slice(copied, valueStart) + withBasePath(value, basePath);
      copied = valueStart + value.length;
    }
  }
  return result + source.slice(copied);
}
