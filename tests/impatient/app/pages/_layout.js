import { createElement as h } from "wirebind";

const link = (href) => h("a", { href, "wb-link": true }, href);

export default (content) =>
  h(
    "html",
    { lang: "en" },
    h("head", null, h("meta", { charset: "utf-8" }), h("link", { rel: "icon", href: "data:," })),
    h("body", null, h("nav", null, link("/view"), " ", link("/bindings")), content),
  );
