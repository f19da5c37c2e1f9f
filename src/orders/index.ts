export {
  Component,
  type ComponentType,
  defineComponent,
  type ErrorLevel,
  FAILURE,
  SUCCESS,
  WARNING,
} from './components/component.js';
export { ComponentRegistry } from './components/component-registry.js';
export type { ConfigField } from './components/config-schema.js';
export { STOCK_COMPONENTS } from './components/stock-components.js';
export { createContext, createSiteContext } from './context/create-context.js';
export { DataFunctions } from './context/data-functions.js';
export { MessageManager } from './context/message-manager.js';
export type { Grid, PipelineContext, SiteContext } from './context/pipeline-context.js';
export { QueryMap } from './context/query-map.js';
export { SiteSettings } from './context/site-settings.js';
export { EditorAccounts } from './editor/login/editor-accounts.js';
export { type OrderServer, type OrderServerOptions, serveOrders } from './http/serve-orders.js';
export { type Receipt, receiveMessage } from './interchange/receive-message.js';
export { receiveOverHttp } from './interchange/receive-over-http.js';
export type { Mailer, MailerOptions } from './mail/mailer.js';
export type { Mail, Outbox } from './mail/outbox.js';
export { Dictionary, type JsonObject, type JsonValue, type OrderValue } from './model/dictionary.js';
export { allocate, centsAt, percentOf, roundCents } from './model/money.js';
export { parseOrder, readOrderFile } from './model/order-file.js';
export { OrderForm } from './model/order-form.js';
export { type MappedProperty, type MappingExtension, OrderMapping } from './model/order-mapping.js';
export { SimpleList } from './model/simple-list.js';
export { type Address, Basket, type LineItem, Order } from './model/typed-orders.js';
export { OrderError } from './order-error.js';
export { type OrderSystem, type OrderSystemOptions, openOrderSystem } from './order-system.js';
export type { Card } from './payment/card.js';
export { HttpGateway, type HttpGatewayOptions } from './payment/http-gateway.js';
export {
  type Authorization,
  type PaymentGateway,
  type PaymentRequest,
  paymentComponent,
} from './payment/payment-gateway.js';
export { checkPipeline, type Problem } from './pipelines/check-pipeline.js';
export {
  changeStage,
  insertComponent,
  insertStage,
  moveComponent,
  removeComponent,
  removeStage,
  replaceComponent,
} from './pipelines/edit-pipeline.js';
export type { ComponentEntry, PipelineDefinition, StageDefinition } from './pipelines/pipeline-definition.js';
export { formatPipeline, parsePipeline, readPipelineFile, toPipeline } from './pipelines/pipeline-file.js';
export type { PipelineStore, PipelineVersion, SaveOptions, StoredPipeline } from './pipelines/pipeline-store.js';
export type { RunOptions, RunResult } from './pipelines/run-pipeline.js';
export { TEMPLATES } from './pipelines/templates.js';
export type { Change, TraceStep } from './pipelines/trace.js';
export { checkScript, type ScriptProblem } from './scriptor/check-script.js';
export type { Product } from './store/catalog.js';
export { type InitOptions, initOrders } from './store/init-orders.js';
export type { Shopper } from './store/shopper-store.js';
