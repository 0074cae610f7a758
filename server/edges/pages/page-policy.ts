import { NONCE_HEADER } from "../../../packages/protocol/policy.ts";
import type { ServerSettings } from "../backend/server-runtime.ts";
import { isLiveLink } from "../http/live-link.ts";
import { POLICY } from "../http/security-headers.ts";
import { withNonces } from "../render/nonces.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { VisitContext } from "./request-context.ts";

/** Gives a rendered page the app's Content-Security-Policy, and its scripts the nonce of that or of the page's own. */
export function withPolicy(
  page: Reply & { readonly body: string },
  context: VisitContext,
  request: HttpRequest,
  { security, basePath }: ServerSettings,
): Reply {
  const policy = security?.policy(context.nonce);
  const nonce = VisitContext.nonceOf(context);
  if (!nonce) return page;
  const headers = {
    ...page.headers,
    ...(policy && { [POLICY]: policy }),
    ...(isLiveLink(request) && { [NONCE_HEADER]: nonce }),
  };
  return { status: page.status, headers, body: withNonces(page.body, nonce, basePath) };
}
