export const makeRow = (id) => ({ id, text: `Row number ${id}`, done: false });
export const makeRows = (count) => Array.from({ length: count }, (_, index) => makeRow(index + 1));

/** A sort key with no ties among 10,000 rows. Each `order` from 1 to 10,000 gives another order. */
export const rank = ({ id }, order) => (id * order) % 10_007;
/** Keeps about half of the rows, in stretches of uneven length. */
export const passesFilter = (row) => rank(row, 3821) < 5000;
