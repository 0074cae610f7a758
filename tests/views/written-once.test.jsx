// JSX that a view turns into text, where it has no state to look a binding up in.
import { html } from "wirebind";
import { open } from "./open.jsx";

test.each([
  ["a template", (content) => <template wb-if="$form.upload">{content}</template>],
  ["html", (content) => html`<div>${content}</div>`],
])("a binding in JSX inside %s stays as it was written", async (_name, wrap) => {
  const page = await open(() => <form>{wrap(<span wb-text="$form.upload.name" />)}</form>);
  expect(await (await page.app.fetch(page.url)).text()).toContain('<span wb-text="$form.upload.name"></span>');
});
