import type { JSX } from "wirebind";

/** Why the form around it was refused. */
export const Errors = () => (
  <div role="alert">
    <ul class="error-messages">
      <template wb-each="message in $form.messages">
        <li wb-text="message" />
      </template>
    </ul>
  </div>
);

export const Input = ({ label, ...input }: { label: string } & JSX.IntrinsicElements["input"]) => (
  <label class="field">
    {label} <input {...input} />
  </label>
);

export const TextArea = ({ label, ...textarea }: { label: string } & JSX.IntrinsicElements["textarea"]) => (
  <label class="field">
    {label} <textarea {...textarea} />
  </label>
);
