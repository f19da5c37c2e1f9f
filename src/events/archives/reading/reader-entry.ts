// A table's reader thread: answers one request at a time, from the queued changes first and then from the files.
import { workerData } from 'node:worker_threads';
import type { ArchiveSettings } from '../../../engine/archives/archive-contract.js';
import { requireParentPort } from '../../worker/require-parent-port.js';
import { openFolder } from '../places/open-folder.js';
import { FiledChanges } from './filed-changes.js';
import type { Answer, ReadReply, ReadRequest } from './messages.js';
import { packChanges } from './packed-changes.js';
import { QueuedChanges } from './queued-changes.js';

const NO_ROW = { row: [], isDelete: true };

const { location, series }: ArchiveSettings = workerData;
const port = requireParentPort();
const queued = new QueuedChanges();
const filed = new FiledChanges(openFolder(location), series);
let headEvent = 0;
let isListingStale = true;
let work = Promise.resolve();

async function answer({ question, layout, throughStamp, unseen, news }: ReadRequest): Promise<Answer> {
  const hidden = new Set(unseen);
  const sees = (stamp: number): boolean => stamp <= throughStamp && !hidden.has(stamp);
  queued.learn(news);
  isListingStale ||= news.headEvent !== headEvent;
  headEvent = news.headEvent;
  if (isListingStale || question.kind === 'recent') await filed.relist();
  isListingStale = false;
  switch (question.kind) {
    case 'find': {
      const recent = question.keys.map(({ text }) => queued.newest(text, sees));
      const older = await filed.find(
        layout,
        question.keys.filter((_, at) => recent[at] === undefined),
        sees,
      );
      return {
        changes: packChanges(
          layout,
          question.keys.map(({ text }, at) => recent[at] ?? older.get(text) ?? NO_ROW),
        ),
      };
    }
    case 'recent':
      return { changes: packChanges(layout, queued.newestFirst(sees)), files: filed.names };
    case 'group': {
      const groupCount = await filed.groupCount(question.file);
      const list = await filed.group(question.file, groupCount - 1 - question.groupsFromEnd, layout);
      return { changes: packChanges(layout, list.newestFirst(sees)), groupCount };
    }
  }
}

async function serve(request: ReadRequest): Promise<void> {
  const { id } = request;
  try {
    port.postMessage({ id, answer: await answer(request) } satisfies ReadReply);
  } catch (error) {
    isListingStale = true;
    port.postMessage({ id, failure: (error as Error).message } satisfies ReadReply);
  }
}

port.on('message', (request: ReadRequest) => {
  work = work.then(() => serve(request));
});
