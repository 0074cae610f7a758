import { asset, definePage, html, refresh } from "wirebind";

type Message = { id: string; text: string };

const KEPT_MESSAGES = 50;

// Shared by every tab. It stands in for your database.
let messages: Message[] = [
  { id: "2", text: "Turn JavaScript off, and this page still works." },
  { id: "1", text: "Each delete button posts to its own message's URL." },
];
let lastId = messages.length;

const row = ({ id, text }: Message) => html`<li>
  <span>${text}</span>
  <form method="post" action="/messages/${id}/delete" hx-post="/messages/${id}/delete" hx-target="closest li" hx-swap="outerHTML">
    <button type="submit" class="remove" aria-label="Delete ${text}"></button>
  </form>
</li>`;

const board = (list: Message[]) => html`
  <form class="entry" method="post" action="/messages/add" hx-post="/messages/add" hx-target="#board">
    <input id="text" name="text" aria-label="Message" placeholder="Leave a message" maxlength="200" autocomplete="off" required>
    <button type="submit" id="post" class="primary">Post</button>
  </form>
  <ul class="list">${list.map(row)}</ul>
  <p class="empty">No messages.</p>
`;

export default definePage({
  title: "Messages",
  mount: () => messages,
  // htmx swaps in a fragment. A plain form is sent back to the whole page.
  actions: {
    add(params, ctx) {
      const text = String(params.text ?? "")
        .trim()
        .slice(0, 200);
      if (text) messages = [{ id: String(++lastId), text }, ...messages].slice(0, KEPT_MESSAGES);
      return ctx.isHtmx ? board(messages) : refresh();
    },
    delete({ id }: { id: string }, ctx) {
      messages = messages.filter((message) => message.id !== id);
      return ctx.isHtmx ? "" : refresh();
    },
  },
  render: (list) => html`
    <script type="module" src="${asset("htmx.js")}"></script>
    <h1>Messages</h1>
    <p class="lead">Ordinary forms, whose URL names the message and the page action. htmx only saves the page load.</p>

    <section id="board" class="card" aria-label="Messages">${board(list)}</section>
  `,
});
