import { randomInt, randomUUID } from "node:crypto";
import { defineMethod, definePage, dom, html, type Req, rowOf } from "wirebind";

type Message = { id: string; room: string; authorId: string; author: string; text: string };
type State = {
  authorId: string;
  name: string;
  room: string | null;
  messages: (Message & { mine: boolean })[];
  newMessage: string;
};

const KEPT_MESSAGES = 100;

// Shared by every tab. It stands in for your database.
const history = new Map<string, Message[]>([
  ["general", []],
  ["design", []],
  ["random", []],
]);

const seenBy = (state: State, message: Message) => ({ ...message, mine: message.authorId === state.authorId });
const historyFor = (state: State, room: string) => (history.get(room) ?? []).map((message) => seenBy(state, message));

const joinRoom = defineMethod("joinRoom", (state: State, req, ctx) => {
  const room = String(req.value);
  if (!history.has(room)) throw new Error(`There is no room "${room}".`);

  if (state.room) ctx.unsub(`room:${state.room}`);
  ctx.sub(`room:${room}`);
  return [{ room, messages: historyFor(state, room) }];
});

const sendMessage = defineMethod("sendMessage", (state: State, _req, ctx) => {
  const { room, authorId } = state;
  // A field's `maxlength` is only a hint to the browser, so the server keeps the limits.
  const author = state.name.trim().slice(0, 24) || "Guest";
  const text = state.newMessage.trim().slice(0, 500);
  if (!room || !text) return;

  const message = { id: randomUUID(), room, authorId, author, text };
  history.set(room, [...(history.get(room) ?? []), message].slice(-KEPT_MESSAGES));
  ctx.pub(`room:${room}`, receiveMessage, { value: message });
  return [{ newMessage: "" }, [dom.focus({ target: dom.id("new-message") })]];
});

// Runs once for each tab in the room, on that tab's own state. Being internal, it cannot be called with a forged message.
const receiveMessage = defineMethod(
  "receiveMessage",
  (state: State, { value: message }: Req<Message>) => {
    // The tab may have changed rooms, and read their history, while the message was on its way.
    if (message.room !== state.room || state.messages.some(({ id }) => id === message.id)) return;
    return [{ messages: [...state.messages, seenBy(state, message)].slice(-KEPT_MESSAGES) }];
  },
  { internal: true },
);

const reloadHistory = defineMethod(
  "reloadHistory",
  (state: State) => [{ messages: state.room ? historyFor(state, state.room) : [] }],
  { internal: true },
);

export default definePage({
  title: "Chat",
  initialState: (): State => ({
    authorId: randomUUID(),
    name: `Guest ${randomInt(100, 1000)}`,
    room: null,
    messages: [],
    newMessage: "",
  }),
  methods: [joinRoom, sendMessage, receiveMessage, reloadHistory],
  writable: ["name", "newMessage"],
  // A tab that was away for long heard nothing from its room in the meantime.
  onConnect(ctx, { missed }) {
    if (missed) ctx.trigger(reloadHistory);
  },
  render(_data, $) {
    const message = rowOf($.messages, "message");
    return html`
      <h1>Chat</h1>
      <p class="lead">
        Each room is a channel. <a href="/chat" target="_blank" rel="noopener">Open a second tab</a> and join the
        same one.
      </p>

      <section class="card" aria-label="Chat">
        <header class="toolbar">
          <fieldset class="segments" aria-label="Room">
            ${[...history.keys()].map(
              (room) => html`<label>
                <input type="radio" name="room" value="${room}" wb-value="${$.room}" wb-on-change="${joinRoom}"> #${room}
              </label>`,
            )}
          </fieldset>
          <label class="field">Your name <input wb-model="${$.name}" maxlength="24" autocomplete="off"></label>
        </header>

        <div class="log" role="log" aria-label="Messages">
          <ol id="messages">
            <template wb-each="${message} in ${$.messages}" wb-by="id">
              <li wb-class-mine="${message.mine}">
                <b wb-text="${message.author}"></b>
                <p wb-text="${message.text}"></p>
              </li>
            </template>
          </ol>
          <template wb-if="!${$.room}">
            <p class="empty">Pick a room to join.</p>
          </template>
          <template wb-if="${$.room}">
            <template wb-if="!${$.messages.length}">
              <p class="empty">No messages in #<span wb-text="${$.room}"></span> yet.</p>
            </template>
          </template>
        </div>

        <form class="entry" wb-on-submit="${sendMessage}" wb-reset>
          <input
            id="new-message"
            wb-model="${$.newMessage}"
            wb-attr-disabled="!${$.room}"
            aria-label="Message"
            placeholder="Write a message"
            maxlength="500"
            autocomplete="off"
          >
          <button type="submit" class="primary" wb-attr-disabled="!${$.room}">Send</button>
        </form>
      </section>
    `;
  },
});
