import { Label } from "../card.ts";
import type { State } from "../state.ts";

/** `wb-link` keeps the form's fields in the URL, and the page's `onQuery` reads them from there. */
export const Filters = ({ q, label }: State["filter"]) => (
  <search>
    <form class="filters" autocomplete="off" wb-link wb-debounce={150}>
      <input type="search" name="q" value={q} aria-label="Search cards" placeholder="Search cards" />
      <fieldset class="segments" aria-label="Filter by label">
        {["", ...Label.options].map((each) => (
          <label key={each}>
            <input type="radio" name="label" value={each} checked={each === label} /> {each || "All"}
          </label>
        ))}
      </fieldset>
    </form>
  </search>
);

function Avatar({ name, isMe }: { name: string; isMe: boolean }) {
  const initials = name.match(/\d+|(?<!\S)\S/gu)?.join("") ?? "";
  const title = isMe ? `${name} (you)` : name;
  return (
    <li class={{ me: isMe }} title={title}>
      <span aria-hidden="true">{initials.slice(0, 3)}</span>
      <span class="unseen">{title}</span>
    </li>
  );
}

export const Presence = ({ people, me }: Pick<State, "people" | "me">) => (
  <div class="presence">
    <p>{people.length} here now</p>
    <ul aria-label="Who is here">
      {people.map(({ key, meta }) => (
        <Avatar key={key} name={meta.name} isMe={key === me.key} />
      ))}
    </ul>
  </div>
);
