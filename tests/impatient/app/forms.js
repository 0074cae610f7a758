// The forms. A release changes how many children an element has, as an edit of the source would, so there is no JSX here.
// `data-form`, `data-field` and `data-record` are for the watcher.
import { appendFileSync } from "node:fs";
import { defineComponent, defineMethod, createElement as h, redirect } from "wirebind";
import { z } from "zod";
import { bannerCount, fieldsInRelease, release } from "./release.js";

const anyFields = z.record(z.string(), z.string());

/** The write is synchronous, so that a kill cannot lose it. `key` is the same only when an uncommitted turn runs again. */
function save(ctx, form, values, record = "") {
  const count = (ctx.store.get("saves") ?? 0) + 1;
  ctx.store.put("saves", count);
  const key = `${ctx.pageId}/${count}`;
  appendFileSync(release.savesFile, `${JSON.stringify({ form, values, record, key, pid: process.pid })}\n`);
}

function control(field) {
  const props = { name: field, "data-field": field, "aria-label": field };
  return field === "body"
    ? h("textarea", props)
    : h("input", { ...props, type: field === "password" ? field : "text" });
}

const send = () => h("button", { type: "submit" }, "Send");

/** The live options and the markup of a page. `page` is "view" or "bindings". */
export function formsOf(page) {
  const method = (form, run, schema = anyFields) =>
    defineMethod(form, (state, req, ctx) => run(state, req.value, (...rest) => save(ctx, `${page}/${form}`, ...rest)), {
      schema,
    });
  const form = (name, onSubmit, props, ...children) =>
    h("form", { "data-form": `${page}/${name}`, onSubmit, ...props }, ...children, send());

  const chat = method("chat", (_state, value, save) => save(value));
  const note = method("note", (state, _value, save) => {
    save({ draft: state.draft });
    return [{ draft: "" }];
  });
  const article = method("article", (_state, value, save) => {
    save(value);
    return redirect("/done");
  });
  const picky = method(
    "picky",
    (_state, value, save) => save(value),
    z.looseObject({ code: z.string().refine((code) => code.length % 2 === 0, "Give an even number of letters.") }),
  );
  const editor = method("editor", (state, value, save) => save(value, state.record));
  const card = method("card", (state, value, save) => save(value, state.record));
  const openNext = defineMethod("openNext", (state) => [{ record: String(Number(state.record) + 1) }]);

  const recordForm = (name, onSubmit, record) =>
    h(
      "section",
      null,
      h("button", { type: "button", "data-opens": `${page}/${name}`, onClick: openNext }, "Next record"),
      form(name, onSubmit, { "data-record": record }, ...fieldsInRelease(["name", "notes"], ["label"]).map(control)),
    );

  const Card = defineComponent({
    name: "Card",
    initialState: { record: "0" },
    methods: [card, openNext],
    view: (state) => recordForm("card", card, state.record),
  });

  function markup(state, draftPath) {
    const forms = {
      chat: () => form("chat", chat, { "wb-reset": true }, control("text")),
      note: () =>
        form("note", note, { "wb-reset": true }, h("input", { "wb-model": draftPath, "data-field": "draft" })),
      article: () =>
        form(
          "article",
          article,
          { "data-redirects": true },
          ...fieldsInRelease(["title", "email", "password", "body"], ["subtitle", "tags"]).map(control),
        ),
      picky: () =>
        form(
          "picky",
          picky,
          { id: "picky" },
          ...fieldsInRelease(["code", "remark"], ["reason"]).map(control),
          h("output", { "wb-text": "$form.errors.code", "data-error": true }),
        ),
      // Wirebind promises nothing about a record that a page on bindings keeps in its state.
      editor: () => page === "view" && recordForm("editor", editor, state.record),
      card: () => h(Card, null),
    };
    const banners = Array.from({ length: bannerCount() }, () => h("p", null, "We have news."));
    return h("main", { "data-release": release.number }, ...banners, ...release.forms.map((name) => forms[name]()));
  }

  const methods = [chat, note, article, picky, editor, openNext];
  return { live: { initialState: { draft: "", record: "0" }, writable: ["draft"], methods }, markup };
}
