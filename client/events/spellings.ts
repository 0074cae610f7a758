// The parser lowers the case of wb-on-camelEvent, but a listener needs the event's own spelling. Only a script can
// fire an event that is not standard, so the spelling is learnt as it does.

/** The standard events that an element has no `on` property for, in some browser. */
const STANDARD = /^(visible$|focus(in|out)$|composition|touch)/;

const named = new Set<string>();

/** From now on `listen` is told each other spelling of `name`, just before an event of that spelling is fired. */
export function learnSpellings(name: string, listen: (type: string) => void): void {
  if (`on${name}` in HTMLElement.prototype || STANDARD.test(name)) return;
  if (named.size === 0) {
    const { dispatchEvent } = EventTarget.prototype;
    EventTarget.prototype.dispatchEvent = function (event) {
      if (named.has(event?.type?.toLowerCase())) listen(event.type);
      return dispatchEvent.call(this, event);
    };
  }
  named.add(name.toLowerCase());
}
