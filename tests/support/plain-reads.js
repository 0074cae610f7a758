// For a selector, Playwright sends its engine of some 300 kB into the page, once for each document and JavaScript world.
// That costs a quarter of a short test, and reading by plain CSS needs none of it.

/** Runs in the page. Gives nothing where only the engine is right: for what is not CSS, and beside shadow roots. */
function select(selector) {
  try {
    if ([...document.querySelectorAll("*")].some((element) => element.shadowRoot)) return undefined;
    return [...document.querySelectorAll(selector)];
  } catch {
    return undefined;
  }
}

/** Gives `[read(matches, argument)]`, or nothing if that is for Playwright to do: it may have to wait, or to complain. */
function readPlainly(page, selector, least, read, argument) {
  const inPage = `async ([selector, argument]) => {
    const matches = (${select})(selector);
    if (matches?.length >= ${least}) return [await (${read})(matches, argument)];
  }`;
  return page.evaluate(new Function(`return ${inPage}`)(), [selector, argument]);
}

/** Methods of a page that only read, so Playwright can still try after a failure, such as a navigation causes. */
const OF_PAGE = {
  textContent: ([first]) => first.textContent,
  innerHTML: ([first]) => first.innerHTML,
  getAttribute: ([first], name) => first.getAttribute(name),
  inputValue: ([first]) => {
    if (!first.matches("input, textarea, select")) throw new Error("Playwright knows what to do with a label.");
    return first.value;
  },
};

const OF_LOCATOR = {
  allTextContents: (matches) => matches.map((element) => element.textContent),
  count: (matches) => matches.length,
};

/** Puts `attempt` ahead of a method, which still runs if the attempt gives nothing. */
function tryFirst(object, name, attempt) {
  const method = object[name].bind(object);
  object[name] = async (...args) => ((await attempt(...args)) ?? [await method(...args)])[0];
}

/** Has the page's reading methods do without the engine where they can. They give what they gave before. */
export function preferPlainReads(page) {
  tryFirst(page, "$$eval", (selector, read, argument) => readPlainly(page, selector, 0, read, argument));
  tryFirst(page, "$eval", (selector, read, argument) =>
    readPlainly(page, selector, 1, `([first], argument) => (${read})(first, argument)`, argument),
  );
  for (const [name, read] of Object.entries(OF_PAGE)) {
    tryFirst(page, name, (selector, argument) => readPlainly(page, selector, 1, read, argument).catch(() => {}));
  }

  const locate = page.locator.bind(page);
  page.locator = (selector, options) => {
    const locator = locate(selector, options);
    for (const [name, read] of options ? [] : Object.entries(OF_LOCATOR)) {
      tryFirst(locator, name, () => readPlainly(page, selector, 0, read).catch(() => {}));
    }
    return locator;
  };
}
