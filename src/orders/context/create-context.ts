import { gridOutbox } from '../mail/outbox.js';
import { cardHider } from '../model/card-data.js';
import { Dictionary, type OrderValue, toOrderValue } from '../model/dictionary.js';
import { SimpleList } from '../model/simple-list.js';
import { OrderError } from '../order-error.js';
import { DataFunctions } from './data-functions.js';
import { MessageManager } from './message-manager.js';
import type { Grid, PipelineContext, SiteContext } from './pipeline-context.js';
import { QueryMap } from './query-map.js';
import { SiteSettings } from './site-settings.js';
import { STOCK_MESSAGES } from './stock-messages.js';
import { STOCK_QUERIES } from './stock-queries.js';

/** Stands for the run's own connection. The real connection string may hold a password. */
const DEFAULT_CONNECTION_STRING = 'gridd:context';

export interface ContextOptions {
  readonly language?: string;
  readonly now?: Date;
  /** More values for `context.values`. */
  readonly values?: Dictionary | Readonly<Record<string, unknown>>;
}

export interface RunScope extends ContextOptions {
  readonly grid: Grid;
  /** The order whose card number is kept out of mail. */
  readonly order?: Dictionary;
  /** Collects what `onRollback` is given. Present only if `grid` is a transaction. */
  readonly undos?: (() => Promise<void>)[];
}

/** The stock messages and queries, with the site's own on top. */
export function createSiteContext(site = new SiteSettings()): SiteContext {
  const data = new DataFunctions(site.text('locale') || undefined, site.text('currency') || undefined);
  const messages = new MessageManager();
  for (const [key, message] of Object.entries(STOCK_MESSAGES)) messages.addMessage(key, message);
  for (const [language, texts] of site.section('messages')) {
    if (!(texts instanceof Dictionary)) throw new OrderError(`the site setting messages.${language} must be an object`);
    messages.addLanguage(language, data.locale);
    for (const [key, text] of texts) messages.addMessage(key, typeof text === 'number' ? text : String(text), language);
  }
  messages.defaultLanguage = site.text('language') || messages.defaultLanguage;
  if (messages.getLocale() === undefined) messages.addLanguage(messages.defaultLanguage, data.locale);
  const queries = new QueryMap();
  for (const [name, sql] of [...Object.entries(STOCK_QUERIES), ...site.section('queries')]) {
    queries.set(name, String(sql));
  }
  return { site, messages, queries, data };
}

export function createContext({ site, messages, queries, data }: SiteContext, scope: RunScope): PipelineContext {
  const { grid, order, undos, language = messages.defaultLanguage, now = new Date(), values: given = {} } = scope;
  const values = new Dictionary(site.section('context'))
    .set('SiteName', site.text('siteName') || 'gridd shop')
    .set('Language', language)
    .set('DefaultConnectionString', DEFAULT_CONNECTION_STRING);
  for (const [key, value] of given instanceof Dictionary ? given : Object.entries(given)) {
    values.set(key, value instanceof Dictionary || value instanceof SimpleList ? value : toOrderValue(value));
  }
  const objects = new Map<string, MessageManager | QueryMap | DataFunctions>([
    ['messagemanager', messages],
    ['querymap', queries],
    ['datafunctions', data],
  ]);
  return {
    site,
    messages,
    queries,
    data,
    grid,
    inTransaction: undos !== undefined,
    mail: gridOutbox(grid, (text) => (order === undefined ? text : cardHider(order)(text))),
    language,
    now,
    values,
    get: (name): OrderValue | MessageManager | QueryMap | DataFunctions =>
      objects.get(name.toLowerCase()) ?? values.get(name),
    message: (key, fields) => messages.format(key, fields, language),
    onRollback: (undo) => void undos?.push(undo),
  };
}
