import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { LOOPBACK } from './free-port.js';
import { GRIDD_COMMAND } from './gridd.js';

const MAX_OUTPUT_CHARACTERS = 100_000;

export interface MemberLaunch {
  readonly dir: string;
  /** Loopback by default. */
  readonly host?: string;
  /** More flags for `gridd server start`. */
  readonly args?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** A command that becomes the server's, as `nsenter` does. */
  readonly wrapper?: readonly string[];
}

export interface Exit {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
}

/** A `gridd server` in a process of its own, which can be ended and started again. It never outlives this process. */
export class MemberProcess {
  /** Known once it has started. It takes the same one again. */
  port = 0;
  /** The end of all that it has printed. */
  output = '';
  /** How it ended without being told to, if it did. */
  crash: Exit | undefined;
  private child: ChildProcess | undefined;
  private exited: Promise<Exit> = Promise.resolve({ code: 0, signal: null });
  private isEnding = false;

  constructor(private readonly launch: MemberLaunch) {}

  get dir(): string {
    return this.launch.dir;
  }

  get host(): string {
    return this.launch.host ?? LOOPBACK;
  }

  get pid(): number | undefined {
    return this.child?.pid;
  }

  get isRunning(): boolean {
    return this.child !== undefined;
  }

  /** Resolves once it listens. `moreArgs` are for this time only. */
  async start(moreArgs: readonly string[] = []): Promise<void> {
    const { wrapper = [], args = [], env } = this.launch;
    const place = [`--dir=${this.dir}`, `--bind-address=${this.host}`, `--client-port=${this.port}`];
    const command = [
      process.execPath,
      GRIDD_COMMAND,
      'server',
      'start',
      '--foreground',
      ...place,
      ...args,
      ...moreArgs,
    ];
    const [program, ...words] = [...wrapper, ...command];
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('GRIDD_'));
    const child = spawn(program, words, {
      env: { ...Object.fromEntries(inherited), ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const abandon = (): void => void child.kill('SIGKILL');
    process.setMaxListeners(process.getMaxListeners() + 1).once('exit', abandon);
    this.child = child;
    this.isEnding = false;
    let port: string | undefined;
    this.exited = once(child, 'close').then(([code, signal]) => {
      process.off('exit', abandon).setMaxListeners(process.getMaxListeners() - 1);
      this.child = undefined;
      if (port !== undefined && !this.isEnding) this.crash = { code, signal };
      return { code, signal };
    });
    this.port = await new Promise<number>((resolve, reject) => {
      let printed = '';
      const collect = (text: string): void => {
        this.output = (this.output + text).slice(-MAX_OUTPUT_CHARACTERS);
        if (port !== undefined) return;
        printed += text;
        port = /listening on \S+:(\d+) /.exec(printed)?.[1];
        if (port !== undefined) resolve(Number(port));
      };
      for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', collect);
      this.exited.then(() => reject(new Error(`the member in ${this.dir} did not start: ${printed}`)), reject);
    });
  }

  pause(): void {
    this.child?.kill('SIGSTOP');
  }

  resume(): void {
    this.child?.kill('SIGCONT');
  }

  /** Ends it as a crash would. */
  kill(): Promise<Exit> {
    return this.end('SIGKILL');
  }

  /** Lets it leave in good order. */
  stop(): Promise<Exit> {
    return this.end('SIGTERM');
  }

  private end(signal: NodeJS.Signals): Promise<Exit> {
    this.isEnding = true;
    this.child?.kill(signal);
    this.resume();
    return this.exited;
  }
}
