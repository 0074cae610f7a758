// Express ships no types. This is the part of it that the manual uses.
declare module "express" {
  export default function express(): { listen(port: number): import("node:http").Server };
}
