import MarkdownIt from "markdown-it";
import { raw } from "wirebind";

// With `html` off, tags stay text, so an article can hold neither a script nor a wb- attribute. Script URLs are refused too.
const markdown = new MarkdownIt({ html: false, linkify: true });

export const Markdown = ({ text }: { text: string }) => <div class="article-content">{raw(markdown.render(text))}</div>;
