import { html, type Paths, rowOf } from "wirebind";
import { Label } from "../card.ts";
import type { Shown } from "../derived.ts";

/** `wb-link` keeps the form's fields in the URL, and the page's `onQuery` reads them from there. */
export const filters = ($: Paths<Shown>) => html`
  <form class="filters" role="search" wb-link wb-debounce="150">
    <input type="search" name="q" wb-value="${$.filter.q}" aria-label="Search cards" placeholder="Search cards" autocomplete="off">
    <fieldset class="segments" aria-label="Filter by label">
      ${["", ...Label.options].map(
        (label) =>
          html`<label><input type="radio" name="label" value="${label}" wb-value="${$.filter.label}"> ${label || "All"}</label>`,
      )}
    </fieldset>
  </form>
`;

export function presence($: Paths<Shown>) {
  const person = rowOf($.avatars, "person");
  return html`
    <div class="presence">
      <p><span wb-text="${$.avatars.length}"></span> here now</p>
      <ul aria-label="Who is here">
        <template wb-each="${person} in ${$.avatars}" wb-by="key">
          <li wb-class-me="${person.isMe}" wb-attr-title="${person.name}">
            <span aria-hidden="true" wb-text="${person.initials}"></span>
            <span class="unseen" wb-text="${person.name}"></span>
          </li>
        </template>
      </ul>
    </div>
  `;
}
