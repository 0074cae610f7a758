import { asset, type Layout } from "wirebind";
import { Navbar } from "../components/navbar.tsx";

const layout: Layout = (content, { title, ctx }) => {
  const flash = ctx.flash.get("info");
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{`${title} · Conduit`}</title>
        <link rel="icon" href={asset("logo.svg")} />
        <link rel="stylesheet" href={asset("style.css")} />
      </head>
      <body>
        <Navbar user={ctx.identity.user} path={ctx.url.pathname} />
        <main>
          {flash && (
            <p class="flash" role="status">
              {flash}
            </p>
          )}
          {content}
        </main>
        <footer>Conduit is the RealWorld example app, here built with Wirebind.</footer>
      </body>
    </html>
  );
};

export default layout;
