// What wb-each needs only once its list changes. Updates wait for this part, and lists stay right without it.
import { parts } from "../core.ts";
import { clearAtOnce } from "./lists/clear.ts";
import { markRows } from "./lists/positions.ts";
import { rowsToLeave } from "./lists/rows-to-leave.ts";

parts.lists = { clearAtOnce, markRows, rowsToLeave };
