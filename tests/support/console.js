/** Chromium says this of any page that is left or closed while its socket opens, so it depends on timing alone. */
const LEFT_WHILE_OPENING = "WebSocket is closed before the connection is established.";

/** Adds the errors and warnings of a page or a context to `texts` as they come, and gives that list. */
export function collectComplaints(source, texts = []) {
  source.on("console", (message) => {
    const text = message.text();
    if (["error", "warning"].includes(message.type()) && !text.endsWith(LEFT_WHILE_OPENING)) texts.push(text);
  });
  return texts;
}
