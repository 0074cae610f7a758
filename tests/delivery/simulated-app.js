import { createApp, defineMethod, dom } from "wirebind";

/** The browser has the state itself, and its first join makes the instance. */
export const asBindings = {
  createApp,
  load: async () => ({}),
  addresser: () => (method) => method,
  read: (state) => state,
  agrees: () => true,
};

export const mark = (value) => [dom.setText({ target: dom.id("out"), value })];

/** An app that writes what it does into plain lists, one model for each instance. */
export function modelledApp({ between }, calls, modelOf) {
  const commit = (state, tag, ctx) => {
    modelOf(ctx.pageId).log.push(tag);
    if (ctx.props.onLogged) ctx.emit("logged", tag);
    return [{ log: [...state.log, tag] }, mark(tag)];
  };
  const wait = () => new Promise((resolve) => setTimeout(resolve, between(1, 600)));
  const fail = (ctx) => {
    ctx.trigger("tick", { value: -1 });
    throw new Error("Meant to fail.");
  };
  const called = (name, handler) =>
    defineMethod(name, (state, { value }, ctx) => {
      calls[value].runs++;
      modelOf(ctx.pageId).ran.push(value);
      return handler(() => commit(state, `call ${value}`, ctx), ctx, value);
    });
  return {
    initialState: () => ({ log: [], news: 0 }),
    methods: [
      called("sync", (done) => done()),
      called("slow", (done) => wait().then(done)),
      called("fail", (_done, ctx) => fail(ctx)),
      called("slowFail", (_done, ctx) => wait().then(() => fail(ctx))),
      called("start", (done, ctx, value) => {
        ctx.trigger("tick", { value }, between(0, 3) * 500);
        modelOf(ctx.pageId).ticks.push(`tick ${value}`);
        return done();
      }),
      defineMethod("tick", (state, { value }, ctx) => commit(state, `tick ${value}`, ctx)),
    ],
    onConnect(ctx, { missed }) {
      if (!missed) return;
      const model = modelOf(ctx.pageId);
      model.toldMissed++;
      model.hasUntoldLoss = false;
    },
  };
}
