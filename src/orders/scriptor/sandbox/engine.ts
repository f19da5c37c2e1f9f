import { randomFillSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import variant from '@jitl/quickjs-wasmfile-release-sync';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSContext,
  type QuickJSHandle,
  type QuickJSSyncVariant,
} from 'quickjs-emscripten-core';
import { SCRIPT_FILE, type ScriptFailure, type ScriptJob, type ScriptOutcome } from '../messages.js';
import { tooLong } from './limits.js';
import { SandboxMemory } from './sandbox-memory.js';

const GUEST = new URL('../guest/main.js', import.meta.url).href;
const STACK_BYTES = 1024 * 1024;
const DESCRIBE_MS = 200;
const MAX_REASON_CHARACTERS = 1000;

type Result = ReturnType<QuickJSContext['evalCode']>;

/** Carries what the script threw. */
class Thrown {
  constructor(readonly error: QuickJSHandle) {}
}

/**
 * One QuickJS with guest/ loaded. Each job starts from the same image of its memory, so nothing of one script is left
 * for the next, and no handle needs to be freed. It blocks its thread while a script runs.
 */
export class Engine {
  private deadlineMs = Number.POSITIVE_INFINITY;
  private isLate = false;
  private readonly guest: QuickJSHandle;

  private constructor(
    private readonly vm: QuickJSContext,
    private readonly memory: SandboxMemory,
    askHost: (request: string) => string,
  ) {
    const { runtime } = vm;
    runtime.setMaxStackSize(STACK_BYTES);
    runtime.setModuleLoader(
      (url) => readFileSync(new URL(url), 'utf8'),
      (base, name) => new URL(name, base).href,
    );
    this.guest = vm.unwrapResult(vm.evalCode(readFileSync(new URL(GUEST), 'utf8'), GUEST, { type: 'module' }));
    runtime.removeModuleLoader();
    const send = vm.newFunction('send', (request) => {
      const reply = this.mustStop() ? '{"error":"stopped"}' : askHost(vm.getString(request));
      this.mustStop();
      return vm.newString(reply);
    });
    this.call('prepare', send);
    runtime.setInterruptHandler(() => this.mustStop());
    memory.takeImage();
  }

  static async create(askHost: (request: string) => string): Promise<Engine> {
    const memory = new SandboxMemory();
    // The package's types describe its CommonJS build, whose default export is wrapped once more.
    const build = newVariant(variant as unknown as QuickJSSyncVariant, { wasmMemory: memory.wasm });
    return new Engine((await newQuickJSWASMModuleFromVariant(build)).newContext(), memory, askHost);
  }

  /** Memory cannot shrink, so an engine whose memory has grown is to be replaced. */
  get isSpent(): boolean {
    return this.memory.hasGrown;
  }

  /** @param code The job's script as JavaScript. */
  run(code: string, job: ScriptJob): ScriptOutcome {
    this.memory.restoreImage(job.memoryLimitMb);
    this.deadlineMs = performance.now() + job.timeLimitMs;
    this.isLate = false;
    let thrown: QuickJSHandle | undefined;
    try {
      const output = this.execute(code, job);
      if (!this.isLate && !this.memory.isExhausted) return { output };
    } catch (error) {
      if (!(error instanceof Thrown)) throw error;
      thrown = error.error;
    }
    const limit = this.memory.isExhausted
      ? `the script was stopped at its memory limit of ${job.memoryLimitMb} MB`
      : this.isLate && tooLong(job);
    const { reason, line } = this.describe(thrown ?? this.vm.undefined);
    return { failure: { reason: limit || reason, line } };
  }

  private execute(code: string, { language, input }: ScriptJob): string {
    const { vm } = this;
    const seeds = Array.from(randomFillSync(new Int32Array(4)), (seed) => vm.newNumber(seed));
    this.call('seedRandom', ...seeds);
    const program = this.unwrap(vm.evalCode(code, SCRIPT_FILE, { type: 'global', compileOnly: input === undefined }));
    if (input === undefined) return '';
    const promise = this.call('run', vm.newString(language), program, vm.newString(input));
    let state = vm.getPromiseState(promise);
    while (state.type === 'pending' && vm.runtime.hasPendingJob() && !this.mustStop()) {
      const jobs = vm.runtime.executePendingJobs(1);
      if (jobs.error) throw new Thrown(jobs.error);
      state = vm.getPromiseState(promise);
    }
    if (state.type === 'fulfilled') return vm.getString(state.value);
    throw new Thrown(state.type === 'rejected' ? state.error : vm.newString('the script awaits what will never come'));
  }

  /** This runs script code too, such as a `toString`, so it has limits of its own. */
  private describe(error: QuickJSHandle): ScriptFailure {
    this.memory.allowReserve();
    this.deadlineMs = performance.now() + DESCRIBE_MS;
    this.isLate = false;
    try {
      const { reason, line } = JSON.parse(this.vm.getString(this.call('describeFailure', error)));
      return {
        reason: String(reason).slice(0, MAX_REASON_CHARACTERS),
        line: Number.isInteger(line) ? line : undefined,
      };
    } catch {
      return { reason: 'the script failed with an error that cannot be shown' };
    }
  }

  /** Once true it stays so: a script that catches the error is stopped again. */
  private mustStop(): boolean {
    this.isLate ||= performance.now() > this.deadlineMs;
    return this.isLate || this.memory.isExhausted;
  }

  private call(name: string, ...args: QuickJSHandle[]): QuickJSHandle {
    return this.unwrap(this.vm.callFunction(this.vm.getProp(this.guest, name), this.vm.undefined, ...args));
  }

  private unwrap(result: Result): QuickJSHandle {
    if (result.error) throw new Thrown(result.error);
    return result.value;
  }
}
