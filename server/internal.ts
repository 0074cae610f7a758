// The one way into the server for the other packages. Users cannot import it, and any of it may change.
// biome-ignore-all assist/source/organizeImports: grouped by who may use what

// A transport turns a server's requests and sockets into plain objects, and hands them to a `Host`.
export { fromRequest, toResponse } from "./edges/transport/fetch.ts";
export { isTidy, tidyTarget } from "./edges/transport/request-target.ts";
export {
  type Accept,
  CLOSE_GRACE_MS,
  GOING_AWAY,
  type Host,
  type HttpRequest,
  isSocketRequest,
  type Reply,
  replyTo,
  type Socket,
  type SocketListener,
  type Transport,
} from "./edges/transport/transport.ts";

// A backend stores records and carries messages. It reads a `KeptInstance`, and changes one only through `BackendHost`.
export type { InstanceRecord } from "./core/runtime/record.ts";
export type { Keeper, KeptInstance } from "./core/instance/storage.ts";
export { type ChannelMessage, COMMON_TOPIC, channelTopic, EVERYONE, topicOf } from "./core/methods/message.ts";
export { type Backend, type BackendHost, type Elsewhere, PATIENCE_MS } from "./edges/backend/backend.ts";

// The command and the test kit load an app, look inside it, and run it on a clock and a scheduler of their own.
export { type App, type AppOptions, assembleApp, createApp, type Server } from "./app/app.ts";
export { buildAssets, type Internals, imposed, internals } from "./app/internals.ts";
export { checkAppOptions, type ServerOptions } from "./app/options.ts";
export type { Instance } from "./core/instance/instance.ts";
export type { Registry } from "./core/runtime/registry.ts";
export { Mailbox } from "./core/mailbox/mailbox.ts";
export { type Runnable, Scheduler } from "./core/mailbox/scheduler.ts";
export type { Params } from "./core/methods/context.ts";
export { type AnyMethod, isMethod, type Req } from "./core/methods/method.ts";
export type { ErrorInfo } from "./core/observe.ts";
export { defaultFile, memory } from "./edges/backend/memory.ts";
export type { ServerRuntime } from "./edges/backend/server-runtime.ts";
export { compileForDevelopment, importSource, registerHooks, sources } from "./edges/pages/import-source.ts";
export { COMPILED, compileSource, findSource } from "./edges/pages/module-hooks.ts";
export { Page, type PageAction } from "./edges/pages/page.ts";
export type { Route } from "./edges/pages/routes.ts";
export { fillMarkup } from "./edges/render/document.ts";
export type { SessionData } from "./features/cookies/access.ts";
export type { Sealer } from "./features/cookies/sealing.ts";
export type { Component } from "./features/views/component.ts";
export { componentsOf } from "./features/views/shown.ts";

// Any of them may use these, which reach no instance.
export { describe, messageOf, Refusal } from "./platform/errors.ts";
export { newId } from "./platform/id.ts";
export type { Logger } from "./platform/log.ts";
export { andThen } from "./platform/maybe-promise.ts";
export { sourceExcerpt } from "./platform/source-line.ts";
export { after, type Cancel, type Clock, every, withDeadline } from "./platform/timer.ts";
export { checkOptions, isObject, POSITIVE, type Rule, STRING } from "./values/check-options.ts";
export { DROPS_FIRST_NEWLINE, VOID } from "./values/html/scan.ts";
export { type Identity, ownerMark, wrapIdentity } from "./values/identity.ts";
export { escapeText } from "./values/markup.ts";
export { seal } from "./values/seal.ts";
export type { Selection } from "./values/whom.ts";
export { SharedCheck } from "./features/jsx/shared-check.ts";
