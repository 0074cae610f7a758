export const makeRow = (id) => ({ id, text: `Row number ${id}`, done: false });
export const makeRows = (count) => Array.from({ length: count }, (_, index) => makeRow(index + 1));
