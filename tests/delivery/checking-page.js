import { applyPatch } from "../../packages/protocol/patch.ts";

/** A page that checks each frame against the model as it arrives. */
export function checkingPage({ read, load }, first, network, modelOf, pageId, counts, problems) {
  const shown = { state: first.state, status: undefined, logAt: 0, newsAt: 0 };
  let loaded;
  const check = (holds, problem) => holds || problems.push(problem);
  const succeed = (answered) => {
    for (const call of answered) call.outcomes.push("ok");
  };
  const page = {
    openSocket: network.openSocket,
    url: () => "/",
    busy() {},
    onStatus(status) {
      shown.status = status;
    },
    onSnapshot(state, answered) {
      const model = modelOf(pageId());
      const { log, news } = read(state);
      const logAt = log.length;
      const newsAt = model.news.indexOf(news) + 1;
      check(String(log) === String(model.log.slice(0, logAt)), "A snapshot is no past state of the model.");
      if (shown.state) {
        counts.snapshots++;
        model.snapshots++;
        check(logAt >= shown.logAt && newsAt >= shown.newsAt, "A snapshot went back in time.");
        if (logAt > shown.logAt || newsAt > shown.newsAt) model.skips++;
      }
      Object.assign(shown, { state, logAt, newsAt });
      succeed(answered);
    },
    onUpdate({ patch, actions = [] }, answered) {
      counts.updates++;
      const model = modelOf(pageId());
      if (patch) shown.state = applyPatch(shown.state, patch);
      for (const { value } of actions) {
        const due = value.startsWith("news") ? `news ${model.news[shown.newsAt++]}` : model.log[shown.logAt++];
        check(value === due, `The DOM action "${value}" came where "${due}" was due.`);
      }
      check(
        String(read(shown.state).log) === String(model.log.slice(0, shown.logAt)),
        "State and DOM actions are apart.",
      );
      for (const { number } of answered) check(actions[0]?.value === `call ${number}`, `Wrong answer to ${number}.`);
      succeed(answered);
    },
    onFailure({ code }, call) {
      // The server answers a doubled join frame with bad_frame.
      if (call) call.outcomes.push(code);
      else check(code === "bad_frame", `The page got the error ${code}.`);
    },
    async restart() {
      loaded = await load(network.host);
      return loaded.page;
    },
    onBuild() {},
    onRestarted() {
      counts.freshStarts++;
      Object.assign(shown, { state: loaded.state, logAt: 0, newsAt: 0 });
    },
  };
  return { page, shown };
}
