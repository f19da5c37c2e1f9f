import type { Task } from '../../engine/execution/task.js';
import { changedLevels, type LevelChange } from '../../engine/memory/memory-levels.js';
import { MemberPoll, type OwnHandlers } from '../calls/member-poll.js';
import { forClient } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';

export function levelHandlers({ services: { budget } }: MemberContext): OwnHandlers<'setLevel'> {
  return {
    setLevel: (_, { change, isTrial }) => {
      const levels = changedLevels(budget.levels, change);
      if (!isTrial) budget.levels = levels;
      return null;
    },
  };
}

/** As `ClusterOperator.setLevel`. Members may have different levels, so each is first asked if it would take this one. */
export function* setLevel(context: MemberContext, change: LevelChange, groups: readonly string[]): Task<number> {
  yield* context.membership.serving();
  const members = [...context.view.live.values()]
    .filter((member) => groups.length === 0 || member.groups.some((group) => groups.includes(group)))
    .map(({ number }) => number);
  const poll = new MemberPoll(context, levelHandlers(context));
  try {
    for (const isTrial of [true, false]) yield* poll.askAll(members, 'setLevel', { change, isTrial });
  } catch (error) {
    throw forClient(error);
  }
  return members.length;
}
