// The menu and the home page are made from this list. A name that begins with "_" is not a route.
type Example = { url: string; title: string; summary: string; snippet: string; source: string };

export const catalogue: { heading: string; examples: Example[] }[] = [
  {
    heading: "Views and components",
    examples: [
      {
        url: "/kanban",
        title: "Kanban board",
        summary:
          "A shared board in SQLite, with validated forms, uploads, drag and drop, filters in the URL, presence and a live chart.",
        snippet: 'ctx.track("kanban", { as: "people" })',
        source: "pages/kanban.tsx",
      },
      {
        url: "/widgets",
        title: "Widgets",
        summary:
          "Components to copy, each with its own state: an autocomplete, an editable row, a comment tree, a slow panel and toasts.",
        snippet: "<Autocomplete onPick={pick} />",
        source: "pages/widgets.tsx",
      },
      {
        url: "/long-list",
        title: "Long list",
        summary: "100,000 SQLite rows of unequal height. Scroll either way, then reload: you are where you were.",
        snippet: "<LongList load={loadEntries} ... />",
        source: "pages/long-list.tsx",
      },
    ],
  },
  {
    heading: "Bindings",
    examples: [
      {
        url: "/counter/",
        title: "Counter",
        summary:
          "The whole idea in a static HTML file: state on the server, a method to change it, a binding to show it.",
        snippet: 'wb-on-click="increment"',
        source: "counter.ts",
      },
      {
        url: "/todos",
        title: "To-do list",
        summary: "Keyed rows, two-way fields and derived values. Only what changed crosses the wire.",
        snippet: 'rowOf($.shownTodos, "todo")',
        source: "pages/todos.ts",
      },
      {
        url: "/chat",
        title: "Chat",
        summary: "Rooms are channels. Open two tabs, and a message from one runs a method in both.",
        snippet: "ctx.pub(room, receiveMessage)",
        source: "pages/chat.ts",
      },
      {
        url: "/dom-actions",
        title: "DOM actions",
        summary: "Move nodes, open a dialog and loop over the page from the server, without state.",
        snippet: "dom.forEach({ target, ... })",
        source: "pages/dom-actions.ts",
      },
    ],
  },
  {
    heading: "Page actions",
    examples: [
      {
        url: "/htmx-counter",
        title: "htmx counter",
        summary: "No socket: a button posts to a page action, and htmx swaps in the answer.",
        snippet: 'hx-post="/increment"',
        source: "pages/htmx-counter.ts",
      },
      {
        url: "/cart",
        title: "Shopping cart",
        summary: "The cart is kept in the page's store, where the browser cannot read or forge it.",
        snippet: 'ctx.store.update("cart", ...)',
        source: "pages/cart.ts",
      },
      {
        url: "/messages",
        title: "Messages",
        summary: "Plain forms that work with JavaScript off, and without a page load when it is on.",
        snippet: "POST /messages/2/delete",
        source: "pages/messages.ts",
      },
      {
        url: "/reply",
        title: "Streamed reply",
        summary: "A page action answers token by token, and stops as soon as the reader does.",
        snippet: "stream(async (send) => ...)",
        source: "pages/reply.ts",
      },
    ],
  },
  {
    heading: "Routing and access",
    examples: [
      {
        url: "/docs",
        title: "Docs",
        summary: "One file answers every URL below a folder, and says so when there is no such article.",
        snippet: "pages/docs/[...path].ts",
        source: "pages/docs/[...path].ts",
      },
      {
        url: "/sign-in",
        title: "Sign-in",
        summary: "A method writes the session, and a guard keeps guests out. Signing out ends the other tabs.",
        snippet: "ctx.session.put(key, value)",
        source: "pages/sign-in.ts",
      },
    ],
  },
];
