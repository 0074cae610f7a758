export const makeRow = (id) => ({ id, text: `Row number ${id}`, done: false });
export const makeRows = (count, first = 1) => Array.from({ length: count }, (_, index) => makeRow(first + index));
