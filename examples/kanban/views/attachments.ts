import { html, type Paths, rowOf } from "wirebind";
import type { Shown } from "../derived.ts";
import { attachFile, detachFile, MAX_MEGABYTES } from "../methods/attaching.ts";

export function attachments($: Paths<Shown>) {
  const card = rowOf($.openCards, "card");
  const file = rowOf(card.files, "file");
  return html`
    <template wb-each="${card} in ${$.openCards}" wb-by="id">
      <form class="attachments">
        <ul aria-label="Attachments">
          <template wb-each="${file} in ${card.files}" wb-by="id">
            <li>
              <a download wb-attr-href="${file.url}" wb-text="${file.name}"></a>
              <small wb-text="${file.size}"></small>
              <button type="button" class="remove" aria-label="Remove file" wb-on-click="${detachFile}"></button>
            </li>
          </template>
        </ul>
        <template wb-if="$form.upload">
          <div class="upload">
            <span wb-text="$form.upload.name"></span>
            <progress max="100" aria-label="Upload" wb-attr-value="$form.upload.percent"></progress>
            <button type="button" class="quiet" wb-cancel>Cancel</button>
          </div>
        </template>
        <label class="drop">
          <span><b>Choose a file</b> or drop one here, up to ${MAX_MEGABYTES} MB</span>
          <input type="file" name="file" wb-on-change="${attachFile}" wb-on-drop="${attachFile}" aria-describedby="file-error">
        </label>
        <p id="file-error" class="error" role="alert"><span wb-text="$form.errors.file"></span><span wb-text="$form.error"></span></p>
      </form>
    </template>
  `;
}
