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
export type { Mail, Outbox } from './mail/outbox.js';
export { Dictionary, type JsonObject, type JsonValue, type OrderValue } from './model/dictionary.js';
export { OrderForm } from './model/order-form.js';
export { SimpleList } from './model/simple-list.js';
export { OrderError } from './order-error.js';
export type { ComponentEntry, PipelineDefinition, StageDefinition } from './pipelines/pipeline-definition.js';
export { formatPipeline, parsePipeline, readPipelineFile, toPipeline } from './pipelines/pipeline-file.js';
export type { PipelineStore, PipelineVersion, SaveOptions, StoredPipeline } from './pipelines/pipeline-store.js';
export type { RunOptions, RunResult } from './pipelines/run-pipeline.js';
export type { Change, TraceStep } from './pipelines/trace.js';
