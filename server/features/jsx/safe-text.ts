import { decodeHTMLAttribute } from "entities/decode";
import { attributeSlot, takesAnyText } from "../../values/html/attribute.ts";

/** How a value becomes the text of this attribute. What is safe where is decided by the rules of `html`. */
export function safeTextFor(name: string): (value: unknown) => string {
  const slot = attributeSlot(name);
  const isPlain = takesAnyText(name.toLowerCase()) === "yes";
  return (value) => {
    if (isPlain && (typeof value === "string" || typeof value === "number")) return `${value}`;
    return decodeHTMLAttribute(slot([value], 0).slice(name.length + 2, -1));
  };
}
