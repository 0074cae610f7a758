/**
 * Runs in each document before its scripts, and keeps a journal of what the person did and could see. It reads only
 * the DOM. The journal is in localStorage, which is written synchronously and outlasts the document.
 *
 * Each key that the person presses gives a letter that is used only once. The journal has the field that it went into,
 * so a letter names its field wherever it turns up, and no reload can cut one in half.
 */
export function watch() {
  if (location.protocol !== "http:") return;
  const journal = JSON.parse(localStorage.journal ?? "null") ?? {
    letters: {},
    presses: [],
    misplaced: {},
    noticed: "",
    dismissed: "",
    refreshes: [],
  };
  const keep = () => localStorage.setItem("journal", JSON.stringify(journal));

  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const homeOf = (control) => `${control.closest("[data-form]")?.dataset.form}/${control.dataset.field}`;
  const noticeText = (root) => all("wb-notice textarea", root).reduce((text, area) => text + area.value, "");
  const isBusy = (element) => element.getAttribute("aria-busy") === "true";

  // Back changes the address before the page, so a page belongs to the history entry at which it first showed.
  const entries = new WeakMap();
  function entry() {
    const main = document.querySelector("main");
    if (main && !entries.has(main)) entries.set(main, navigation.currentEntry.key);
    return entries.get(main);
  }

  function noteMisplaced(text, place) {
    for (const letter of text) {
      const home = journal.letters[letter]?.home;
      const isAllowed = place === "the notice" ? !home?.endsWith("/password") : home === place;
      if (home && !isAllowed) journal.misplaced[letter] ??= place;
    }
  }

  /** The words that now tell the person of this submit's refusal, in the notice or in its form. */
  function tellingOf(press) {
    const later = journal.presses.slice(journal.presses.indexOf(press) + 1).filter(({ form }) => form === press.form);
    const lettersIn = (text) => [...text.replaceAll("\n", "")].sort().join("");
    const area = all("wb-notice textarea").findLast(({ value }) => lettersIn(value) === lettersIn(press.text));
    // What is said after a newer submit is about that one, unless it was only a second press.
    const newer = later.filter(
      ({ wasBusy, text, elsewhere }) =>
        !wasBusy || text !== (press.resets ? "" : press.text) || elsewhere !== press.elsewhere,
    );
    if (area?.checkVisibility() && !newer.some(({ text }) => text === press.text)) return area.parentNode.textContent;

    const form = press.entry === entry() && document.querySelector(`[data-form="${press.form}"]`);
    if (!form || isBusy(form) || newer.length > 0) return undefined;
    const alerts = [...all('wb-errors[role="alert"], [data-error]', form), ...all('wb-notice[data-kind="failed"]')];
    return alerts.find((each) => each.checkVisibility() && each.textContent)?.textContent;
  }

  function look() {
    const before = JSON.stringify(journal);
    entry();
    const controls = all("[data-field]");
    for (const control of controls) noteMisplaced(control.value, homeOf(control));
    const inNotice = noticeText();
    noteMisplaced(inNotice, "the notice");
    for (const letter of inNotice) if (!journal.noticed.includes(letter)) journal.noticed += letter;

    const shown = inNotice + controls.map((control) => control.value).join("");
    const isKept = (letter) => shown.includes(letter) || journal.dismissed.includes(letter);
    for (const press of journal.presses.filter((each) => !each.toldAt && [...each.text].every(isKept))) {
      const told = tellingOf(press);
      if (told) Object.assign(press, { told, toldAt: Date.now() });
    }
    if (JSON.stringify(journal) !== before) keep();
    return shown;
  }

  new MutationObserver(look).observe(document, { subtree: true, childList: true, attributes: true });
  // A script can set a field's value without any mutation.
  setInterval(look, 25);

  const listen = (type, listener) => addEventListener(type, listener, true);
  function swallow(event) {
    event.preventDefault();
    event.stopImmediatePropagation();
  }

  listen("input", ({ isTrusted, data, target }) => {
    if (!isTrusted || !data || !target.dataset.field) return;
    journal.letters[data] = { home: homeOf(target), entry: entry(), at: Date.now() };
    keep();
  });

  const lastPressOn = new WeakMap();
  listen("submit", (event) => {
    if (!event.isTrusted) return;
    // A post without the client follows other rules, which have tests of their own.
    if (!document.documentElement.hasAttribute("wb-status")) return swallow(event);
    look();
    const form = event.target;
    const controls = all("[data-field]", form);
    const visible = controls.filter((control) => control.type !== "password");
    journal.presses.push({
      form: form.dataset.form,
      record: form.dataset.record ?? "",
      values: Object.fromEntries(controls.map((control) => [control.dataset.field, control.value])),
      text: visible.map((control) => control.value).join(""),
      elsewhere: all("[wb-model]").reduce((text, each) => (form.contains(each) ? text : text + each.value), ""),
      resets: form.hasAttribute("wb-reset"),
      redirects: form.hasAttribute("data-redirects"),
      follows: lastPressOn.get(form),
      wasBusy: isBusy(form),
      wasLeaving: isBusy(document.documentElement),
      wasOffline: document.documentElement.getAttribute("wb-status") !== "connected",
      entry: entry(),
      at: Date.now(),
    });
    lastPressOn.set(form, journal.presses.length - 1);
    keep();
  });

  let aimedAt;
  for (const type of ["mousedown", "click"]) {
    listen(type, (event) => {
      const { target, detail } = event;
      // The page may shift between aiming and clicking, and a link to the same address would replace its history entry.
      if ((detail > 0 && target !== aimedAt) || target.href === location.href) return swallow(event);
      if (type !== "click" || !target.matches("wb-notice button:last-of-type")) return;
      look();
      journal.dismissed += noticeText(target.closest("wb-notice"));
      keep();
    });
  }

  let trips = 0;
  window.watcher = {
    travel(way) {
      if (way === "reload") {
        listen("pagehide", () => {
          journal.refreshes.push({ entries: [entry(), navigation.currentEntry?.key], at: Date.now() });
          keep();
        });
      }
      const { committed, finished } = navigation[way]?.() ?? navigation.traverseTo(way);
      trips++;
      Promise.allSettled([committed, finished]).then(() => trips--);
    },
    /** Gives the middle of the element, if it is there. */
    aim(selector) {
      aimedAt = all(selector).at(-1);
      aimedAt?.scrollIntoView({ block: "nearest" });
      const box = aimedAt?.getBoundingClientRect();
      return box && [box.x + box.width / 2, box.y + box.height / 2];
    },
    read: () => ({
      shown: look(),
      isAtRest:
        trips === 0 &&
        entry() === navigation.currentEntry.key &&
        document.documentElement.getAttribute("wb-status") === "connected" &&
        !document.querySelector('[aria-busy="true"]'),
      release: Number(document.querySelector("main")?.dataset.release),
      journal,
      entry: entry(),
      history: navigation.entries().map(({ key }) => key),
      stored: JSON.stringify({ ...sessionStorage }),
    }),
  };
}
