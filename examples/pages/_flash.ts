import { type Flash, html } from "wirebind";

export function showFlash(flash: Flash) {
  const text = flash.get("info");
  return text && html`<p class="flash" role="status">${text}</p>`;
}
