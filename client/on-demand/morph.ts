import { parts } from "../core.ts";
import { morph } from "./morph/morph.ts";
import { morphRange } from "./morph/range.ts";
import { renderAgain } from "./morph/restart.ts";

parts.morph = { morph, morphRange, renderAgain };
