// Judges a run by the watcher's journal and by what the app saved. Each fault is a sentence that starts with its promise.

const UNSURE = /may not have been saved/;

const sorted = (values) => JSON.stringify(Object.entries(values).sort());
const contentOf = ({ form, record, values }) => `${form} ${sorted(values)}${record && ` on record ${record}`}`;
const lettersOf = ({ values }) => [...Object.values(values).join("")];
const isPassword = ({ home }) => home.endsWith("/password");

/** `silences` are the spans of time in which no answer could reach the browser. */
export function judge({ journal, shown, entry, history, stored }, saves, silences) {
  const { presses, letters } = journal;
  const savesOf = (press) => saves.filter((save) => contentOf(save) === contentOf(press)).length;
  const earlier = (press) => presses[press.follows];
  const inOneSilence = (first, second) => silences.some(({ from, to }) => from < first.at && second.at < to);

  /** The press before this one on the same form, if the person had yet to see how that one ended. */
  function awaited(press) {
    const first = earlier(press);
    if (!first) return undefined;
    const isUntold = !(first.toldAt <= press.at);
    return press.wasBusy || (isUntold && (press.redirects || inOneSilence(first, press))) ? first : undefined;
  }

  function isRepeat(press) {
    const first = awaited(press);
    if (!first) return false;
    // A method can read any wb-model of the page, so a change in one makes another submit.
    if (!press.redirects && press.elsewhere !== first.elsewhere) return false;
    if (!press.resets) return contentOf(first) === contentOf(press);
    // The first press emptied the form, so nothing has changed if it is still empty.
    return press.text === "";
  }

  function* misplacedText() {
    for (const [letter, place] of Object.entries(journal.misplaced)) {
      yield `Text stays in its field: ${letter} of ${letters[letter].home} showed in ${place}.`;
    }
    for (const [letter, typed] of Object.entries(letters)) {
      if (isPassword(typed) && stored.includes(letter)) yield `Passwords are not kept: ${letter} is in sessionStorage.`;
    }
  }

  function* wrongSaves() {
    for (const content of new Set(saves.map(contentOf))) {
      const count = saves.filter((save) => contentOf(save) === content).length;
      const same = presses.filter((press) => contentOf(press) === content);
      const submits = same.filter((press) => !isRepeat(press));
      if (same.length === 0) yield `Only what was on screen is saved: nobody submitted ${content}.`;
      else if (count > submits.length) yield `A submit is saved once: ${content} made ${count} saves.`;
      else if (count > submits.filter(({ told }) => !told || UNSURE.test(told)).length) {
        yield `A refusal is true: ${content} was saved, and the person was told that it was not.`;
      }
    }
    for (const press of presses.filter(savesOf)) {
      const savedBefore = presses.filter(
        (first) => first.at < press.at && first.form === press.form && savesOf(first) && !first.toldAt,
      );
      const isSentAgain = (first) => lettersOf(first).some((letter) => press.text.includes(letter));
      if (press.resets && savedBefore.some(isSentAgain)) {
        yield `A submit is saved once: ${contentOf(press)} repeats the text of an earlier one.`;
      }
      const first = earlier(press);
      if (press.redirects && savedBefore.includes(first) && contentOf(first) !== contentOf(press)) {
        yield `A submit is saved once: ${contentOf(press)} was saved after its form had redirected.`;
      }
    }
  }

  /** A submit that the person sent again, with more text or not, is settled by the later one. */
  const isSettled = (press) =>
    presses.some(
      (later) =>
        later.at >= press.at &&
        later.form === press.form &&
        (savesOf(later) > 0 || later.toldAt) &&
        [...press.text].every((letter) => later.text.includes(letter)),
    );

  function* silentSubmits() {
    for (const press of presses) {
      if (press.text && press.entry === entry && !isSettled(press)) yield silence(press);
    }
  }
  const silence = (press) => `A submit is saved or visibly refused: ${contentOf(press)} was neither.`;

  function* lostText() {
    const safe = shown + journal.dismissed + saves.flatMap(lettersOf).join("");
    for (const [letter, typed] of Object.entries(letters)) {
      if (typed.entry !== entry || isPassword(typed) || safe.includes(letter)) continue;
      // The browser's own reload is how a person asks for an empty form.
      const isRefreshed = journal.refreshes.some(({ entries, at }) => entries.includes(entry) && at >= typed.at);
      if (isRefreshed && !journal.noticed.includes(letter)) continue;
      const how = journal.noticed.includes(letter) ? "left the notice unasked" : "is gone";
      yield `Typed text is kept: ${letter} of ${typed.home} ${how}.`;
    }
  }

  const count = (test) => presses.filter(test).length;
  return {
    /** These are faults at any moment. */
    broken: [...misplacedText(), ...wrongSaves()],
    /** These are faults if they remain once the page that is showing has come to rest. */
    owed: [...silentSubmits(), ...lostText()],
    /** A link drops the history ahead of it with its drafts, as in any browser, but that excuses no submit. */
    abandoned: presses
      .filter((press) => press.text && !history.includes(press.entry) && !isSettled(press))
      .map(silence),
    races: {
      "a second press before the answer": count((press) => isRepeat(press) && !press.wasLeaving),
      "a press while the redirect loads": count((press) => press.redirects && press.wasLeaving && awaited(press)),
      "a changed submit before the answer": count((press) => awaited(press) && !isRepeat(press)),
      "a press while offline": count((press) => press.wasOffline),
      "a refusal": count((press) => press.toldAt && !savesOf(press)),
      "a saved submit whose answer was lost": count((press) => press.toldAt && savesOf(press)),
      "a save on an opened record": saves.filter(({ record }) => Number(record) > 0).length,
      "text in the notice": journal.noticed.length,
    },
  };
}
