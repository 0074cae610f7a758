import { parts } from "../core.ts";
import { morph } from "./morph/morph.ts";
import { morphPage } from "./morph/page.ts";
import { morphRange } from "./morph/range.ts";

parts.morph = { morph, morphRange, morphPage };
