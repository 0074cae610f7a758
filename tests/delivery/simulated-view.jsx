// The app of the simulation as a view. Its log is a keyed list of components, and some calls go to a component, which
// has the page's own methods and tells the page what they log.
import { defineComponent, defineMethod, definePage } from "wirebind";
import { assembleApp, replyTo } from "../../dist/server/internal.js";
import { SHELL_HEADER } from "../../packages/protocol/frames.ts";
import { addressesOf, contentsOf, pageDataOf } from "../support/view-state.js";

const logged = defineMethod("logged", ({ log }, { value }) => [{ log: [...log, value] }], { internal: true });

const Entry = defineComponent({
  name: "Entry",
  initialState: ({ tag }) => ({ tag }),
  // Two shapes, so that a template comes late and can be lost.
  view: ({ tag }) => (tag.startsWith("tick") ? <li class="tick">{tag}</li> : <li>{tag}</li>),
});

export const asView = {
  createApp({ initialState, methods, onConnect, onClose, ...options }) {
    const Caller = defineComponent({
      name: "Caller",
      initialState,
      methods,
      view: ({ log }) => <output onClick={methods[0]}>{log.join()}</output>,
    });
    const view = ({ log, news }) => (
      <>
        <p>{news}</p>
        <Caller onLogged={logged} />
        <ol>
          {log.map((tag) => (
            <Entry key={tag} tag={tag} />
          ))}
        </ol>
      </>
    );
    return assembleApp(options, {
      onlyPage: definePage({ initialState, methods: [...methods, logged], onConnect, onClose, view }),
    });
  },

  async load(host) {
    const headers = { host: "localhost", [SHELL_HEADER]: "1" };
    const { body } = await replyTo(host, { method: "GET", url: "/", headers, signal: new AbortController().signal });
    return pageDataOf(String(body));
  },

  /** Takes a dice and the first state. A page that starts afresh gives its component the same id. */
  addresser({ chance }, state) {
    const [address] = addressesOf(state, "sync");
    return (method) => (chance(0.5) ? address.replace("sync", method) : method);
  },

  read: (state) => ({ log: contentsOf(state, "li"), news: Number(contentsOf(state, "p")) }),

  agrees: (state, { components }) =>
    contentsOf(state, "output")[0] === components.find(({ name }) => name === "Caller").state.log.join(),
};
