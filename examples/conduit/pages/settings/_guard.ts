import { defineGuard } from "wirebind";
import { requireUser } from "../../auth/identity.ts";

export default defineGuard((ctx) => void requireUser(ctx));
