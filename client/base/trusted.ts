// Lets what the app's server sent through on a page that requires Trusted Types.

type Kind = "HTML" | "Script" | "ScriptURL";
type Policy = Record<`create${Kind}`, (text: string) => string>;

declare const trustedTypes: { defaultPolicy: unknown; createPolicy(name: string, rules: Policy): Policy };

const same = (text: string) => text;
let policy: Policy | false | undefined;

/** Gives what a sink such as `innerHTML` accepts. It is typed as a string, since the DOM's types know no other. */
export function trusted(text: string, kind: Kind = "HTML"): string {
  try {
    // A page that has a default policy has chosen to check all markup itself.
    if (trustedTypes.defaultPolicy) return text;
    policy ??= trustedTypes.createPolicy("wirebind", { createHTML: same, createScript: same, createScriptURL: same });
  } catch {
    // The browser has no Trusted Types, or the page's list of policies lacks this one.
    policy = false;
  }
  return policy ? policy[`create${kind}`](text) : text;
}
