import { inspect } from 'node:util';
import type { ListenerContext } from '../async-event-listener.js';
import { MAX_SENT_CHARACTERS } from '../thread/describe-failure.js';
import type { FromThread } from '../thread/messages.js';

const MAX_LINES_A_SECOND = 1000;

/** `context.log`. The main thread writes its lines, so their number and length are limited. */
export function limitedLog(post: (message: FromThread) => void): ListenerContext['log'] {
  let secondEndsAtMs = 0;
  let lines = 0;
  return (message, level) => {
    const nowMs = performance.now();
    if (nowMs >= secondEndsAtMs) {
      secondEndsAtMs = nowMs + 1000;
      lines = 0;
    }
    lines++;
    if (lines <= MAX_LINES_A_SECOND) {
      const text = (typeof message === 'string' ? message : inspect(message)).slice(0, MAX_SENT_CHARACTERS);
      post({ kind: 'log', level: level === 'warn' || level === 'error' ? level : 'info', message: text });
    } else if (lines === MAX_LINES_A_SECOND + 1) {
      const notice = `more than ${MAX_LINES_A_SECOND} log lines in one second; the rest of them are dropped`;
      post({ kind: 'log', level: 'warn', message: notice });
    }
  };
}
