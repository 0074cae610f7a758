// htmx is installed here under the name htmx4. It makes itself a global, which is where its extensions look for it.
import "htmx4/dist/htmx.esm.js";
