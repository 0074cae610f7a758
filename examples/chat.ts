import { randomInt, randomUUID } from "node:crypto";
import { defineMethod, dom, type Req } from "wirebind";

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

export const initialState = (): State => ({
  authorId: randomUUID(),
  name: `Guest ${randomInt(100, 1000)}`,
  room: null,
  messages: [],
  newMessage: "",
});

export const writable = ["name", "newMessage"];

const seenBy = (state: State, message: Message) => ({ ...message, mine: message.authorId === state.authorId });

export const joinRoom = defineMethod("joinRoom", (state: State, req, ctx) => {
  const room = String(req.value);
  const messages = history.get(room);
  if (!messages) throw new Error(`There is no room "${room}".`);

  if (state.room) ctx.unsub(`room:${state.room}`);
  ctx.sub(`room:${room}`);
  return [{ room, messages: messages.map((message) => seenBy(state, message)) }];
});

export const sendMessage = defineMethod("sendMessage", (state: State, _req, ctx) => {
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
export const receiveMessage = defineMethod(
  "receiveMessage",
  (state: State, { value: message }: Req<Message>) => {
    // The tab may have changed rooms, and read their history, while the message was on its way.
    if (message.room !== state.room || state.messages.some(({ id }) => id === message.id)) return;
    return [{ messages: [...state.messages, seenBy(state, message)].slice(-KEPT_MESSAGES) }];
  },
  { internal: true },
);
