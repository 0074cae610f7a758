import { lookup } from "mrmime";

const MORE_TYPES: Readonly<Record<string, string>> = { ico: "image/x-icon" };

export function mediaType(name: string): string {
  const extension = name.slice(name.lastIndexOf(".") + 1).toLowerCase();
  const type: unknown = Object.hasOwn(MORE_TYPES, extension) ? MORE_TYPES[extension] : lookup(extension);
  return typeof type === "string" && name.includes(".") ? type : "application/octet-stream";
}
