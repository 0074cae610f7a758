import { definePage, html, redirect } from "wirebind";

// A catch-all takes one segment or more, so the folder's own URL needs a file.
export default definePage({ mount: () => redirect("/docs/routing"), render: () => html`` });
