import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { asset, definePage, empty, html, stream } from "wirebind";

/** A stand-in for a language model: fixed text, a word at a time. Pass `signal` on to a real one in the same way. */
async function* standInModel(question: string, signal: AbortSignal) {
  const text = `You asked “${question}”, but I am a stand-in with only one answer. Each word is a server-sent event from a page action. Press Stop, and the request ends, the signal aborts, and the server writes no more. That is all.`;
  for (const word of text.split(" ")) {
    await sleep(60, undefined, { signal });
    yield `${word} `;
  }
}

export default definePage({
  title: "Streamed reply",
  actions: {
    ask(params) {
      const question = String(params.question ?? "")
        .trim()
        .slice(0, 200);
      if (!question) return empty();

      const id = `reply-${randomUUID()}`;
      return stream(async (send, signal) => {
        await send(html`<li class="mine"><b>You</b><p>${question}</p></li><li><b>Stand-in</b><p id="${id}"></p></li>`);
        for await (const token of standInModel(question, signal)) {
          await send(html`<hx-partial hx-target="#${id}" hx-swap="beforeend"><span>${token}</span></hx-partial>`);
        }
      });
    },
    // `hx-sync` makes this request replace the one for `ask`, and that aborts the stream.
    stop: () => html`<li class="stopped">Stopped.</li>`,
  },
  render: () => html`
    <script type="module" src="${asset("htmx.js")}"></script>
    <script type="module" src="${asset("sse.js")}"></script>
    <h1>Streamed reply</h1>
    <p class="lead">The page action answers with a stream, and htmx adds each token as it arrives.</p>

    <section class="card reply" aria-label="Conversation" hx-target:inherited="#messages" hx-swap:inherited="beforeend">
      <header class="toolbar"><p>The replies come from a stand-in: fixed text, not a language model.</p></header>
      <div class="log" role="log" aria-label="Messages">
        <ol id="messages"></ol>
        <p class="empty">Ask anything.</p>
      </div>
      <form id="ask" class="entry" hx-post="/ask" hx-sync="this:replace">
        <input name="question" aria-label="Question" value="How do streams work?" maxlength="200" autocomplete="off" required>
        <button type="button" class="stop" hx-post="/stop" hx-sync="#ask:replace">Stop</button>
        <button type="submit" class="primary">Ask</button>
      </form>
    </section>
  `,
});
