import { type ApiHandler, notFound } from "wirebind";
import { readAttachment } from "../../../kanban/attachments.ts";

export const GET: ApiHandler = (params) => {
  const file = readAttachment(String(params.id));
  if (!file) return notFound();
  const name = encodeURIComponent(file.name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  // Always a download, whatever the uploader said it was: shown in place, an HTML or SVG file could run scripts here.
  const headers = {
    "Content-Type": "application/octet-stream",
    "Content-Disposition": `attachment; filename*=UTF-8''${name}`,
    "Content-Security-Policy": "sandbox",
    "X-Content-Type-Options": "nosniff",
  };
  return new Response(file.content, { headers });
};
