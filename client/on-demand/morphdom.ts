import { parts } from "../core.ts";
import { morphTarget } from "./morphdom/target.ts";

parts.morphdom = (target, { value }) => morphTarget(target, value);
