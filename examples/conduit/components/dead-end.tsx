export const DeadEnd = ({ title }: { title: string }) => (
  <div class="container narrow stack">
    <h1>{title}</h1>
    <a href="/" wb-link>
      See the latest articles
    </a>
  </div>
);
