// `npm start`: the gallery.
import { serve } from "./serve.js";

await serve("examples");
