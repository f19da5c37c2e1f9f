import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';

/** Reads a line from the terminal without showing it. Ctrl-C ends the command. */
export function askPassword(user: string): Promise<string> {
  const unseen = new Writable({ write: (_text, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output: unseen, terminal: true, historySize: 0 });
  process.stderr.write(`Password for ${user}: `);
  return new Promise((resolve) => {
    let password = '';
    lines.once('line', (line) => {
      password = line;
      lines.close();
    });
    lines.once('SIGINT', () => {
      lines.close();
      process.exit(130);
    });
    lines.once('close', () => {
      process.stderr.write('\n');
      resolve(password);
    });
  });
}
