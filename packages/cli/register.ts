// `node --import wirebind/register file.ts` runs TypeScript with the loader that pages use.
import { registerHooks } from "../../server/internal.ts";

registerHooks();
