// Elements, attributes and content.
import { type Child, defineMethod, dom, Fragment, type Html, html, type JSX, type Paths, raw } from "wirebind";
import { z } from "zod";

declare const $: Paths<{ draft: string; busy: boolean; tags: string[]; user: { name: string }; due: Date }>;
declare const state: { id: bigint; count: number; error?: { text: string }; name: string | null; tags: string[] };
const save = defineMethod("save", () => []);
const remove = defineMethod("remove", (_state: { id: number }, req) => [{ id: req.args.id }], {
  args: z.object({ id: z.coerce.number<string>() }),
});
const page = defineMethod("page", (_state: { at: number }, req) => [{ at: req.args }], { args: z.number().default(1) });
const focus = dom.focus({ target: dom.id("a") });

declare module "wirebind/jsx-runtime" {
  namespace JSX {
    interface IntrinsicElements {
      "star-rating": JSX.HtmlAttributes & { stars: number };
    }
  }
}

const Button = ({ tone, ...rest }: JSX.IntrinsicElements["button"] & { tone: string }) => (
  <button {...rest} class={[tone, rest.class]} />
);
const Card = ({ children }: { children?: Child }) => <section>{children}</section>;
const Maybe = ({ text }: { text?: string }) => text ?? null;
const Each = <Item,>(props: { items: Item[]; children: (item: Item) => Child }) => props.items.map(props.children);

export const correct: Html = (
  <>
    <label for="a" class="a b" style="color: red" title={state.name} tabindex={-1} hidden="until-found" />
    <p class={["a", state.count && "b", { c: state.error, d: state.name }]} style={{ maxWidth: 0, "--x": null }} />
    <input type="email" wb-model={$.draft} disabled={state.error} required maxlength="3" aria-invalid={false} />
    <input wb-model="draft" defaultValue={state.name} defaultChecked wb-debounce={100} data-id={state.id} />
    <select multiple value={state.tags} wb-model={$.tags} />
    <textarea rows={2}>{state.name} and more</textarea>
    <form onSubmit={save} method="post" hx-post="save" wb-link />
    <a href={new URL("http://localhost")} download onclick={raw("go()")} wb-text="$form.errors.email" />
    <b onClick={remove.with({ id: "1" })} onDblClick={page} onKeyDown={page.with(2)} onVisible={state.error && save} />
    <b onClick={[save, focus, [focus], state.count > 0 && save]} onPointerUp={focus} wb-on-my-event={save} />
    <svg viewBox="0 0 1 1">
      <title>A</title>
      <path d="M0 0" stroke-width={2} onClick={save} />
    </svg>
    <svg xmlnsXlink="a" xmlSpace="preserve" tabIndex={0} focusable={false} strokeLinecap="round" fillRule="evenodd">
      <use xlinkHref="#a" strokeMiterlimit={4} colorInterpolationFilters="sRGB" crossOrigin="anonymous" />
    </svg>
    <meta httpEquiv="refresh" charSet="utf-8" />
    <form acceptCharset="utf-8" autoComplete={false} noValidate translate={false} onDoubleClick={save} />
    <input readOnly maxLength={3} tabIndex={-1} autoFocus autocorrect spellCheck={false} />
    <select defaultValue="a" />
    <select multiple defaultValue={state.tags} />
    <math display="block" />
    <my-element anything={1} onClick={save} />
    <star-rating stars={3} class="a" />
    <script type="module">{raw("go()")}</script>
    <Button tone="red" type="submit" onClick={save} key={1} />
    <Card>
      {state.id} {state.count} {html`<b></b>`} {new Set(state.tags)} {state.error && <Maybe />}
    </Card>
    <Each items={state.tags}>{(tag) => <Fragment key={tag}>{tag.length}</Fragment>}</Each>
  </>
);
dom.setInnerHTML({ target: dom.id("a"), value: <b /> });
defineMethod("note", (_state: { note: string }) => [{ note: <b /> }]);

// @ts-expect-error a misspelt tag
<dvi />;
// @ts-expect-error a misspelt attribute
<input plceholder="a" />;
// @ts-expect-error the attribute of another element
<div href="/" />;
// @ts-expect-error React's name
<div className="a" />;
// @ts-expect-error a misspelt event
<div onClik={save} />;
// @ts-expect-error a misspelt attribute of SVG
<svg viewbox="0 0 1 1" />;
// @ts-expect-error not one of the words
<button type="sumbit" />;
// @ts-expect-error a declared custom element
<star-rating stars="3" />;
// @ts-expect-error a misspelt name of React's
<path strokeWitdh={2} />;
// @ts-expect-error React's name for the attribute of another element
<div httpEquiv="refresh" />;
// @ts-expect-error markup needs html or raw under React's name too
<iframe srcDoc="<b>" />;
// @ts-expect-error a void element
<input {...{ children: "a" }} />;
// @ts-expect-error code needs raw
<script>go()</script>;
// @ts-expect-error the same in an attribute
<b onclick="go()" />;
// @ts-expect-error an object is no key
<li key={state} />;

// @ts-expect-error code runs on the server, in a method
<b onClick={() => {}} />;
// @ts-expect-error the same on a custom element
<my-element onClick={() => {}} />;
// @ts-expect-error a node is not an action
<b onClick={[dom.id("a")]} />;
// @ts-expect-error missing args
<b onClick={remove} />;
// @ts-expect-error the same in a list
<b onClick={[remove, focus]} />;
// @ts-expect-error args are what the schema takes, not what it gives
remove.with({ id: 1 });
// @ts-expect-error a misspelt arg
remove.with({ di: "1" });
// @ts-expect-error no schema
save.with({ id: 1 });
// @ts-expect-error without a schema the args are unknown
defineMethod("a", (_state: object, req) => void req.args.id);
// @ts-expect-error the schema has no such field
defineMethod("a", (_state: object, req) => void req.args.di, { args: z.object({ id: z.number() }) });

// @ts-expect-error a path as content
<p>{$.draft}</p>;
// @ts-expect-error the path of a list, beside text
<p>Tags: {$.tags}</p>;
// @ts-expect-error a path as a value
<input value={$.draft} />;
// @ts-expect-error a path as a condition
<input disabled={$.busy} />;
// @ts-expect-error the same in a class map
<p class={{ busy: $.busy }} />;
// @ts-expect-error no control holds an object
<input wb-model={$.user} />;
// @ts-expect-error nor a Date
<input wb-model={$.due} />;
// @ts-expect-error an object as content
<p>{state.error}</p>;
// @ts-expect-error a promise as content
<p>{Promise.resolve("a")}</p>;

const Slow = async () => <p />;
// @ts-expect-error a component cannot be async
<Slow />;
