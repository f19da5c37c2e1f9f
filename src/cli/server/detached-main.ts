// The process that `gridd server start` leaves running. Its one argument is the server's options as JSON.
import { boundOutputFile } from '../../server/folder/output-file.js';
import { StartupError } from '../../server/startup-error.js';
import type { Address } from '../address.js';
import { serveUntilSignal } from './serve-until-signal.js';

export type StartReport = Address | { readonly failure: string };

function report(message: StartReport): void {
  // The command may have been interrupted meanwhile, which is no reason to stop.
  process.send?.(message, () => process.connected && process.disconnect());
}

try {
  const { host, port, dir } = await serveUntilSignal(JSON.parse(process.argv[2]));
  boundOutputFile(dir);
  report({ host, port });
} catch (error) {
  if (!(error instanceof StartupError)) throw error;
  process.exitCode = 1;
  report({ failure: error.message });
}
