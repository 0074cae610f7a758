/// <reference types="node" preserve="true" />
export type { Json } from "../packages/protocol/json.ts";
export type { Stats } from "./app/app.ts";
export { type App, type AppOptions, type Attachment, createApp, type Server } from "./app/app.ts";
export type { FetchOptions } from "./app/guest.ts";
export { builtins } from "./core/instance/builtins.ts";
export type { InstanceInfo } from "./core/instance/inspect.ts";
export type { Context, Params, Store } from "./core/methods/context.ts";
export type { Handler } from "./core/methods/handler.ts";
export type { LiveOptions } from "./core/methods/live.ts";
export { defineMethod, type Method, type Req, type Result } from "./core/methods/method.ts";
export { invalid } from "./core/methods/schema.ts";
export type { CallEvent, ErrorEvent, ErrorInfo, JoinEvent, TurnEvent } from "./core/observe.ts";
export type { Limits } from "./core/settings.ts";
export { asset } from "./edges/assets/asset.ts";
export { memory } from "./edges/backend/memory.ts";
export { defineGuard, type Guard, type GuardContext } from "./edges/pages/guard.ts";
export {
  type ApiHandler,
  definePage,
  type Layout,
  type Page,
  type PageAction,
  type PageOptions,
  type RenderPageOptions,
  type ViewPageOptions,
} from "./edges/pages/page.ts";
export type { RequestContext } from "./edges/pages/request-context.ts";
export { empty, notFound, redirect, refresh } from "./edges/pages/results.ts";
export { stateless } from "./edges/pages/stateless.ts";
export { stream } from "./edges/pages/stream.ts";
export type { CookieOptions, Cookies, Flash, Session } from "./features/cookies/access.ts";
export { type Child, createElement, Fragment } from "./features/jsx/element.ts";
export { LongList } from "./features/long-list/long-list.ts";
export type { LongListProps, RowRequest } from "./features/long-list/source.ts";
export type { Present } from "./features/presence/tracking.ts";
export { defineQuery, type Query } from "./features/queries/query.ts";
export type { UploadedFile } from "./features/uploads/files.ts";
export {
  type Component,
  type ComponentOptions,
  type ComponentViewContext,
  defineComponent,
  type ViewContext,
} from "./features/views/component.ts";
export { restart } from "./features/views/restart.ts";
export type { JSX } from "./jsx-runtime.ts";
export type { Logger } from "./platform/log.ts";
export { dom } from "./values/dom/dom.ts";
export type { DomAction, DomCollection, DomNode } from "./values/dom/trees.ts";
export { edit } from "./values/edit.ts";
export { html } from "./values/html/html.ts";
export type { Identity, Register } from "./values/identity.ts";
export { type Html, raw } from "./values/markup.ts";
export type { Outcome, Redirect } from "./values/outcome.ts";
export { type Paths, rowOf } from "./values/paths.ts";
