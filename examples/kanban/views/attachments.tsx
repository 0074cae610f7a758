import type { Attachment } from "../card.ts";
import { attachFile, detachFile, MAX_MEGABYTES } from "../methods/attaching.ts";

const inWords = (bytes: number) =>
  bytes < 2 ** 20 ? `${Math.ceil(bytes / 1024)} kB` : `${(bytes / 2 ** 20).toFixed(1)} MB`;

export const Attachments = ({ files }: { files: Attachment[] }) => (
  <form class="attachments">
    <ul aria-label="Attachments">
      {files.map(({ id, name, size }) => (
        <li key={id}>
          <a download href={`/api/kanban/attachments/${id}`}>
            {name}
          </a>
          <small>{inWords(size)}</small>
          <button type="button" class="remove" aria-label="Remove file" onClick={detachFile} />
        </li>
      ))}
    </ul>
    {/* Only the browser knows how far an upload has come, so these are bindings. */}
    <template wb-if="$form.upload">
      <div class="upload">
        <span wb-text="$form.upload.name" />
        <progress max={100} aria-label="Upload" wb-attr-value="$form.upload.percent" />
        <button type="button" class="quiet" wb-cancel>
          Cancel
        </button>
      </div>
    </template>
    <label class="drop">
      <span>
        <b>Choose a file</b> or drop one here, up to {MAX_MEGABYTES} MB
      </span>
      <input type="file" name="file" onChange={attachFile} onDrop={attachFile} aria-describedby="file-error" />
    </label>
    <p id="file-error" class="error" role="alert">
      <span wb-text="$form.errors.file" />
      <span wb-text="$form.error" />
    </p>
  </form>
);
