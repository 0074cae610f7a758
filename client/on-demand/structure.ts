import { parts } from "../core.ts";
import { structure } from "./structure/actions.ts";

parts.structure = structure;
