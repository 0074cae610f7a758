import { LongList, type RowRequest } from "wirebind";

type Order = { id: number; day: string };
declare const byId: (request: RowRequest<number>) => Promise<Order[]>;
declare const byDay: (request: RowRequest<[string, number]>) => Order[];

export const lists = [
  <LongList key="a" load={byId} cursor={(order) => order.id} row={(order) => order.day} />,
  <LongList key="b" load={byDay} cursor={(order) => [order.day, order.id]} row={(order) => order.day} />,
  // @ts-expect-error: the loader takes a number
  <LongList key="c" load={byId} cursor={(order) => order.day} row={() => null} />,
  // @ts-expect-error: an order has no such field
  <LongList key="d" load={byId} cursor={(order) => order.id} row={(order) => order.name} />,
];
