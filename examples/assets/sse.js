import "htmx4/dist/htmx.esm.js";
import "htmx4/dist/ext/hx-sse.js";
