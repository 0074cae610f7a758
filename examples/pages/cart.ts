import { asset, definePage, html, notFound, type Store } from "wirebind";

/** Quantities by product id. Prices stay on the server, so a request cannot name its own. */
type Cart = Record<string, number>;

const products = [
  { id: "coffee", name: "Coffee beans", cents: 1250 },
  { id: "dripper", name: "Ceramic dripper", cents: 2400 },
  { id: "filters", name: "Paper filters", cents: 475 },
  { id: "mug", name: "Stoneware mug", cents: 1600 },
];

const price = (cents: number) => (cents / 100).toLocaleString("en-US", { style: "currency", currency: "USD" });

function changeQuantity(store: Store, id: string, by: number) {
  if (!products.some((product) => product.id === id)) return notFound();
  return cartView(store.update<Cart>("cart", {}, (cart) => ({ ...cart, [id]: Math.max(0, (cart[id] ?? 0) + by) })));
}

// htmx gives the focus back to a swapped button that has an id.
function cartView(cart: Cart) {
  const lines = products.map((item) => ({ ...item, quantity: cart[item.id] ?? 0 })).filter((line) => line.quantity > 0);
  const total = lines.reduce((sum, line) => sum + line.cents * line.quantity, 0);
  return html`
    <h2>Your cart</h2>
    <ul class="list">
      ${lines.map(
        ({ id, name, cents, quantity }) => html`<li>
          <span>${name} <small>${quantity} × ${price(cents)}</small></span>
          <span>${price(cents * quantity)}</span>
          <button type="button" id="remove-${id}" class="quiet" aria-label="Remove one ${name}" hx-post="/cart/${id}/remove">−</button>
        </li>`,
      )}
    </ul>
    <p class="empty">Nothing in it yet.</p>
    <footer class="toolbar">
      <p>Total <output>${price(total)}</output></p>
      <button type="button" id="clear" class="quiet" hx-post="/clear">Empty cart</button>
    </footer>
  `;
}

export default definePage({
  title: "Shopping cart",
  actions: {
    // `/cart/mug/add` is this page's `add`, with "mug" as `id`.
    add: ({ id }: { id: string }, { store }) => changeQuantity(store, id, 1),
    remove: ({ id }: { id: string }, { store }) => changeQuantity(store, id, -1),
    clear(_params, { store }) {
      store.delete("cart");
      return cartView({});
    },
  },
  render: () => html`
    <script type="module" src="${asset("htmx.js")}"></script>
    <h1>Shopping cart</h1>
    <p class="lead">The cart lives in the store, on the server. Each tab has its own, and a refresh starts again.</p>

    <div class="columns shop" hx-target:inherited="#cart" hx-sync:inherited="#cart:queue all">
      <section class="card" aria-label="Products">
        <h2>Products</h2>
        <ul class="list">
          ${products.map(
            ({ id, name, cents }) => html`<li>
              <span>${name} <small>${price(cents)}</small></span>
              <button type="button" aria-label="Add ${name}" hx-post="/cart/${id}/add">Add</button>
            </li>`,
          )}
        </ul>
      </section>
      <section id="cart" class="card" aria-label="Cart" aria-live="polite">${cartView({})}</section>
    </div>
  `,
});
