/** The first page, the last, and those near the current one. */
function pagesToOffer(page: number, pages: number): number[] {
  const wanted = new Set([1, page - 2, page - 1, page, page + 1, page + 2, pages]);
  return [...wanted].filter((each) => each >= 1 && each <= pages).sort((a, b) => a - b);
}

/** `url` is that of the first page. */
export function Pagination({ url, page, pages }: { url: string; page: number; pages: number }) {
  if (pages < 2 && page <= 1) return null;
  const urlOf = (each: number) => (each === 1 ? url : `${url}${url.includes("?") ? "&" : "?"}page=${each}`);
  return (
    <nav class="pagination" aria-label="Pages">
      {pagesToOffer(page, pages).map((each, at, offered) => (
        <div
          key={each}
          class={["page-item", { active: each === page, "after-gap": each - (offered[at - 1] ?? 0) > 1 }]}
        >
          <a class="page-link" href={urlOf(each)} aria-current={each === page ? "page" : undefined} wb-link>
            {each}
          </a>
        </div>
      ))}
    </nav>
  );
}
