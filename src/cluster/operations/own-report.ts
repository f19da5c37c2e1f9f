import type { Task } from '../../engine/execution/task.js';
import { ownFigures } from '../../engine/system/member-tables.js';
import { diskFigures, tableFigures } from '../../engine/system/storage-figures.js';
import type { BodyOf, Handlers, ReplyOf } from '../calls/methods.js';
import { tableById } from '../catalog/catalog-versions.js';
import type { MemberContext } from '../member-context.js';
import { runTask } from '../run-task.js';

/** This member's figures, and its share of the tables, for the system tables of whichever member asks. */
export function* ownReport(context: MemberContext, { tables }: BodyOf<'report'>): Task<ReplyOf<'report'>> {
  const { services, peers, prepared } = context;
  const { sent: messagesSent, received: messagesReceived } = peers.options.counters;
  yield* prepared.outlast(tables, null, Number.POSITIVE_INFINITY);
  const stores = tables.map((id) => tableById(services.catalogs.current, id)?.store);
  const rowCounts = stores.map((store) => Array.from(store?.counts.byBucket ?? []));
  const storage = {
    tables: stores.map((store) => (store === undefined ? null : tableFigures(store))),
    disks: services.disks.all.map(diskFigures),
  };
  return { figures: { ...ownFigures(services), messagesSent, messagesReceived }, rowCounts, storage };
}

export function reportHandlers(context: MemberContext): Handlers<'report'> {
  return { report: (_, body) => runTask(ownReport(context, body)) };
}
