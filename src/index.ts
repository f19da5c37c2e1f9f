export type { ProcedureContext, ProcedureQueryResult } from './engine/routines/procedure-context.js';
export type {
  AsyncEventListener,
  ChangeEvent,
  ListenerContext,
  ListenerQueryResult,
  ListenerRow,
} from './events/async-event-listener.js';
export type { LoaderContext, RowLoader } from './events/loaders/row-loader.js';
export type { ClientLimits, MemberOptions, Server, ServerOptions, TlsOptions } from './server/server-api.js';
export { startServer } from './server/start-server.js';
export { StartupError } from './server/startup-error.js';
