import type { Execution } from '../../engine/execution/execution.js';
import type { Task } from '../../engine/execution/task.js';
import type { Caller } from '../calls/caller.js';
import type { BodyOf, Handlers, ReplyOf } from '../calls/methods.js';
import { interrupted } from '../cluster-errors.js';
import { DONE_NO_HURRY } from '../links/link.js';
import type { MemberContext } from '../member-context.js';
import { pinOf } from '../reads/serve-reads.js';
import { runTask } from '../run-task.js';
import { applyCopyChanges } from '../writes/copy-changes.js';
import { runOperations } from '../writes/run-operations.js';
import { isAlone } from './attempt.js';
import { Branch } from './branch.js';
import { waitsHere } from './deadlock-watch.js';
import type { Participant } from './participant.js';
import { stateOf } from './resolver.js';

type BranchMethod =
  'operate' | 'copy' | 'undo' | 'end' | 'prepare' | 'commit' | 'withdraw' | 'forget' | 'inquire' | 'inDoubt' | 'waits';

/** What a member does for the transactions that others coordinate. */
export function branchHandlers(context: MemberContext, participant: Participant): Handlers<BranchMethod> {
  const { prepared, versions, view, changed, services } = context;

  function* operate(caller: Caller, execution: Execution, body: BodyOf<'operate'>): Task<ReplyOf<'operate'>> {
    const table = yield* versions.table(body.catalogVersion, execution.transaction, body.table);
    return yield* runOperations(context, execution, table, body, pinOf(caller, body.snapshot));
  }

  function* prepare(
    { link }: Caller,
    execution: Execution,
    { attempt, changes, catalogVersion }: BodyOf<'prepare'>,
  ): Task<number> {
    yield* applyCopyChanges(context, execution, catalogVersion, changes);
    if (!link.isOpen) throw interrupted('its coordinator is out of reach');
    return yield* isAlone(attempt)
      ? participant.commitAlone(execution.transaction, attempt)
      : participant.prepare(execution.transaction, attempt);
  }

  function* inquire({ attempt, revision }: BodyOf<'inquire'>): Task<ReturnType<typeof stateOf>> {
    // The coordinator is fenced off here too before the answer is given.
    const isCaughtUp = yield* changed.until(() => view.seenRevision >= revision, context.patienceMs);
    return isCaughtUp ? stateOf(context, attempt) : 'pending';
  }

  return {
    operate: (caller, body) =>
      Branch.of(context, caller, body).run(body, (execution) => operate(caller, execution, body)),
    copy: (caller, body) =>
      Branch.of(context, caller, body).run(body, function* (execution): Task<null> {
        yield* applyCopyChanges(context, execution, body.catalogVersion, body.changes);
        return null;
      }),
    prepare: (caller, body) =>
      Branch.of(context, caller, body).run(body, (execution) => prepare(caller, execution, body)),
    undo: ({ branches }, { branch, fromStep }) => {
      branches.get(branch)?.undo(fromStep);
      return null;
    },
    end: ({ branches }, { branch }) => {
      branches.get(branch)?.end();
      return null;
    },
    commit: async (_, { attempt, stamp }) => {
      const own = prepared.byId.get(attempt);
      if (own?.state !== 'prepared') throw interrupted('it is being settled without its coordinator');
      await participant.commit(own, stamp);
      return own.attempt.catalogVersion === null ? DONE_NO_HURRY : null;
    },
    withdraw: ({ branches }, { branch, attempt }) => {
      const withdraw = async (): Promise<null> => {
        const own = prepared.byId.get(attempt);
        if (prepared.committed.has(attempt) || (own && own.state !== 'prepared'))
          throw interrupted('it is being settled without its coordinator');
        if (own !== undefined) await participant.withdraw(own);
        return null;
      };
      return branches.get(branch)?.afterSteps(withdraw) ?? withdraw();
    },
    forget: (_, { attempts }) => {
      participant.forget(attempts);
      return null;
    },
    inquire: (_, body) => runTask(inquire(body)),
    inDoubt: async () => {
      const ids = [...prepared.byId.keys()];
      await services.disks.main.writer.write();
      return ids;
    },
    waits: () => waitsHere(context),
  };
}
