import type { Task } from '../../engine/execution/task.js';
import type { MaybePromise } from '../../engine/session/connection.js';
import { SqlError } from '../../sql/sql-error.js';
import { isReroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { allOf, settle } from '../settled.js';
import type { Caller } from './caller.js';
import type { BodyOf, Method, ReplyOf } from './methods.js';

/** Handlers that a member also calls itself, with no caller. */
export type OwnHandlers<M extends Method> = {
  readonly [Name in M]: (caller: Caller | null, body: BodyOf<Name>) => MaybePromise<ReplyOf<Name>>;
};

/** Asks several members the same thing, this one like any other. */
export class MemberPoll<Known extends Method> {
  constructor(
    private readonly context: MemberContext,
    private readonly handlers: OwnHandlers<Known>,
  ) {}

  /** A refusal says whose it is. */
  async ask<M extends Known>(member: number, method: M, body: BodyOf<M>): Promise<ReplyOf<M>> {
    const { membership, peers, view } = this.context;
    try {
      return await (member === membership.number ? this.handlers[method](null, body) : peers.ask(member, method, body));
    } catch (error) {
      if (isReroute(error) || !(error instanceof SqlError)) throw error;
      throw new SqlError(error.code, `${view.nameOf(member)}: ${error.message}`, error.details);
    }
  }

  /** The replies, in the members' order. Throws the first failure. */
  askAll<M extends Known>(members: readonly number[], method: M, body: BodyOf<M>): Task<ReplyOf<M>[]> {
    return allOf(members.map((member) => settle(this.ask(member, method, body))));
  }
}
