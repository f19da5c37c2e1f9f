import { SqlError } from '../../sql-error.js';
import { isHighSurrogate } from '../../types/strings/code-points.js';
import type { RegexProgram } from './regex-program.js';

const MAX_STEPS = 30_000_000;
/** What starting one search costs, in steps. */
const SETUP_STEPS = 8;

/** The start and end offsets of the whole match, then of each group; -1 for a group that took no part. */
export type Match = readonly number[];

interface Thread {
  readonly address: number;
  readonly slots: Match;
}

/**
 * Runs a program over one text by following all of its paths at once (Thompson's method, with Pike's captures).
 * JavaScript's RegExp backtracks, so a pattern such as `(a+)+$` would stop the server; here a search is linear in the
 * text, and all the searches of one object together stop with 54000 after MAX_STEPS.
 */
export class RegexSearch {
  private steps = 0;
  private generation = 0;
  private readonly visitedIn: number[];

  constructor(
    private readonly program: RegexProgram,
    private readonly text: string,
  ) {
    this.visitedIn = new Array<number>(program.instructions.length).fill(0);
  }

  test(): boolean {
    return this.run(0, true) !== undefined;
  }

  /** The leftmost match at or after the offset. */
  find(from = 0): Match | undefined {
    return this.run(from, false);
  }

  /** Matches that do not overlap, in order. */
  *findAll(): Generator<Match> {
    for (let match = this.find(); match !== undefined; ) {
      yield match;
      const [start, end] = match;
      match = this.find(end > start ? end : end + (isHighSurrogate(this.text.charCodeAt(end)) ? 2 : 1));
    }
  }

  /** Counts work against the limit. */
  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > MAX_STEPS) throw new SqlError('54000', 'the regular expression takes too many steps on this text');
  }

  /** Adds the threads that `start` reaches without consuming a character, most preferred first. */
  private follow(start: Thread, offset: number, threads: Thread[]): void {
    const pending = [start];
    for (let thread = pending.pop(); thread !== undefined; thread = pending.pop()) {
      const { address, slots } = thread;
      this.spend(1);
      if (this.visitedIn[address] === this.generation) continue;
      this.visitedIn[address] = this.generation;
      const instruction = this.program.instructions[address];
      if (instruction.kind === 'branch') {
        const { targets } = instruction;
        for (let i = targets.length - 1; i >= 0; i--) pending.push({ address: targets[i], slots });
      } else if (instruction.kind === 'save') {
        this.spend(slots.length >> 3);
        pending.push({ address: address + 1, slots: slots.with(instruction.slot, offset) });
      } else if (instruction.kind !== 'assertion') {
        threads.push(thread);
      } else if (instruction.holds(this.text, offset)) {
        pending.push({ address: address + 1, slots });
      }
    }
  }

  private run(from: number, acceptsAny: boolean): Match | undefined {
    const { instructions, groupCount, prefersShortest, mayStartWith } = this.program;
    const unset: Match = new Array<number>(2 * groupCount + 2).fill(-1);
    this.spend(SETUP_STEPS);
    let best: Match | undefined;
    // Threads stay in the order of their starts, so the leftmost wins where two meet.
    let threads: Thread[] = [];
    this.generation++;
    for (let offset = from; offset <= this.text.length && (best === undefined || threads.length > 0); ) {
      const code = this.text.codePointAt(offset);
      const nextOffset = offset + (code !== undefined && code > 0xffff ? 2 : 1);
      if (best === undefined && (code === undefined || mayStartWith(code))) {
        this.spend(unset.length >> 3);
        this.follow({ address: 0, slots: acceptsAny ? unset : unset.with(0, offset) }, offset, threads);
      }
      const survivors: Thread[] = threads.length === 0 ? threads : [];
      this.generation++;
      for (const { address, slots } of threads) {
        if (best !== undefined && (prefersShortest ? slots[0] >= best[0] : slots[0] > best[0])) break;
        const instruction = instructions[address];
        if (instruction.kind === 'character') {
          this.spend(instruction.cost ?? 0);
          if (code !== undefined && instruction.test(code)) {
            this.follow({ address: address + 1, slots }, nextOffset, survivors);
          }
        } else {
          if (acceptsAny) return slots;
          best = slots.with(1, offset);
        }
      }
      threads = survivors;
      offset = nextOffset;
    }
    return best;
  }
}
