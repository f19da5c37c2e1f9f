import type { Notice } from '../../sql/sql-error.js';
import type { Identifier } from '../../sql/syntax/tree/node.js';

export interface NoticeSink {
  notice(notice: Notice): void;
}

export function warn(sink: NoticeSink, message: string, code = '01000'): void {
  sink.notice({ severity: 'WARNING', code, message });
}

export function warnIgnored(sink: NoticeSink, words: readonly Pick<Identifier, 'name'>[]): void {
  for (const { name } of words) warn(sink, `${name.toUpperCase()} has no effect in gridd, and was ignored`);
}

/** A function that sends each message as a plain notice. */
export function remarksTo(sink: NoticeSink): (message: string) => void {
  return (message) => sink.notice({ severity: 'NOTICE', code: '00000', message });
}
