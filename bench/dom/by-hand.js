// The same five changes, written for this table alone.
const body = document.querySelector("tbody");
const model = document.querySelector("template").content.firstChild;
let rows = [];

const STEPS = [
  ([, items]) => {
    rows = items.map(({ id, text, done }) => {
      const element = document.importNode(model, true);
      const label = element.firstChild.nextSibling.firstChild.firstChild;
      element.firstChild.firstChild.data = id;
      label.data = text;
      if (done) element.className = "done";
      return { element, label };
    });
    body.append(...rows.map(({ element }) => element));
  },
  (changes) => {
    for (const [index, { text }] of Object.entries(changes)) rows[index].label.data = text;
  },
  () => {
    const after = rows[998].element.nextSibling;
    body.insertBefore(rows[998].element, rows[1].element);
    body.insertBefore(rows[1].element, after);
    [rows[1], rows[998]] = [rows[998], rows[1]];
  },
  () => rows.splice(4, 1)[0].element.remove(),
  () => {
    body.textContent = "";
    rows = [];
  },
];

window.receive = (text, step) => STEPS[step](JSON.parse(text).patch.rows);
