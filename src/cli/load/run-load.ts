import { setTimeout as sleep } from 'node:timers/promises';
import { networkErrorText } from '../../events/builtin/network-error-text.js';
import { secretHider } from '../../events/secret-hider.js';
import { retryDelayMs } from '../../events/thread/retry-delay.js';
import { CommandError } from '../command-error.js';
import { type LoadReporter, LoadSession } from './load-session.js';
import { type LoadFlags, loadSettings } from './load-settings.js';

const STOP_TIMEOUT_MS = 20_000;

function giveUp(): never {
  console.error('error: the last batch did not finish in time; what was not acknowledged stays queued');
  process.exit(1);
}

/** Aborted by SIGTERM or SIGINT. The process ends a while later, whatever it is waiting for. */
function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGTERM', 'SIGINT']) process.on(name, () => controller.abort());
  controller.signal.addEventListener('abort', () => setTimeout(giveUp, STOP_TIMEOUT_MS).unref());
  return controller.signal;
}

/** A failure before it is first ready ends the command, as the flags may be wrong. Later ones are tried again. */
export async function runLoad(flags: LoadFlags): Promise<void> {
  const settings = loadSettings(flags);
  const hide = secretHider(`${flags.amqp} ${flags.database}`);
  const stamped = (text: string): string => `${new Date().toISOString()} ${text}`;
  const signal = stopSignal();
  let hasBeenReady = false;
  let failures = 0;
  const reporter: LoadReporter = {
    ready(table) {
      hasBeenReady = true;
      console.log(stamped(`loading ${settings.route} from queue "${settings.queue}" into ${table}`));
    },
    loaded(summary) {
      failures = 0;
      console.log(stamped(summary));
    },
    warn: (message) => console.error(stamped(`warning: ${message}`)),
  };

  let session: LoadSession | undefined;
  signal.addEventListener('abort', () => session?.stop());
  while (!signal.aborted) {
    session = new LoadSession(settings, reporter);
    try {
      await session.run();
    } catch (error) {
      const problem = hide(networkErrorText(error));
      if (!hasBeenReady) throw new CommandError(problem);
      reporter.warn(`${problem}; what was not acknowledged stays queued`);
      await sleep(retryDelayMs(++failures), undefined, { signal }).catch(() => {});
    }
  }
  console.log(stamped('stopped'));
}
