// `npm run conduit`.
import { serve } from "./serve.js";

await serve("examples/conduit");
