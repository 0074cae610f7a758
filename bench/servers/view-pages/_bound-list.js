import { html } from "wirebind";
import { BADGE, BOX, BUTTON, ROW, TEXT } from "./_list.jsx";

export const boundList = () =>
  html`<main><output wb-text="count"></output><ul><template wb-each="row in rows" wb-by="id"><li class="${ROW}" wb-class-done="row.done"><input type="checkbox" class="${BOX}" wb-value="row.done" wb-on-change="toggle"><span class="${TEXT}" wb-text="row.text"></span><small class="${BADGE}">#<span wb-text="row.id"></span></small><button type="button" class="${BUTTON}" wb-on-click="remove">Remove</button></li></template></ul></main>`;
