import { invalidRegex, parseRegex } from './regex-parser.js';
import type { CharacterTest, RegexNode, RegexOptions } from './regex-tree.js';

const MAX_PATTERN_LENGTH = 10_000;
/** Counted after each `{m,n}` has been written out. */
const MAX_NODES = 20_000;

interface Branch {
  readonly kind: 'branch';
  /** In order of preference. */
  readonly targets: number[];
}

export type Instruction =
  | Extract<RegexNode, { kind: 'character' | 'assertion' }>
  | Branch
  /** Group n keeps its start in slot 2n and its end in slot 2n + 1. */
  | { readonly kind: 'save'; readonly slot: number }
  | { readonly kind: 'match' };

export interface RegexProgram {
  readonly instructions: readonly Instruction[];
  readonly groupCount: number;
  /** As in PostgreSQL, the first quantifier decides whether the whole match is the longest or the shortest. */
  readonly prefersShortest: boolean;
  /** False for a character that no match starts with, so a search can pass over it quickly. */
  readonly mayStartWith: CharacterTest;
}

function firstQuantifierIsLazy(node: RegexNode): boolean | undefined {
  switch (node.kind) {
    case 'repeat':
      return node.min === node.max ? firstQuantifierIsLazy(node.body) : node.isLazy;
    case 'group':
      return firstQuantifierIsLazy(node.body);
    case 'sequence':
      return node.parts.map(firstQuantifierIsLazy).find((isLazy) => isLazy !== undefined);
    case 'choice':
      return false;
    default:
      return undefined;
  }
}

class Assembler {
  readonly instructions: Instruction[] = [];
  private nodeCount = 0;

  emit(node: RegexNode): void {
    if (++this.nodeCount > MAX_NODES) throw invalidRegex('regular expression is too complex');
    switch (node.kind) {
      case 'sequence':
        for (const part of node.parts) this.emit(part);
        break;
      case 'choice':
        this.emitChoice(node.parts);
        break;
      case 'group':
        this.instructions.push({ kind: 'save', slot: 2 * node.number });
        this.emit(node.body);
        this.instructions.push({ kind: 'save', slot: 2 * node.number + 1 });
        break;
      case 'repeat':
        this.emitRepeat(node);
        break;
      default:
        this.instructions.push(node);
    }
  }

  private branch(...targets: number[]): Branch {
    const branch: Branch = { kind: 'branch', targets };
    this.instructions.push(branch);
    return branch;
  }

  private emitChoice(parts: readonly RegexNode[]): void {
    const entry = this.branch();
    const exits = parts.map((part) => {
      entry.targets.push(this.instructions.length);
      this.emit(part);
      return this.branch();
    });
    for (const exit of exits) exit.targets.push(this.instructions.length);
  }

  private emitRepeat({ body, min, max, isLazy }: Extract<RegexNode, { kind: 'repeat' }>): void {
    for (let i = 0; i < min; i++) this.emit(body);
    const isOpen = max === Number.POSITIVE_INFINITY;
    const entries = Array.from({ length: isOpen ? 1 : max - min }, () => {
      const start = this.instructions.length;
      const entry = this.branch(start + 1);
      this.emit(body);
      if (isOpen) this.branch(start);
      return entry;
    });
    for (const { targets } of entries) targets.splice(isLazy ? 0 : 1, 0, this.instructions.length);
  }
}

function startTest(instructions: readonly Instruction[]): CharacterTest {
  const reached = new Set([0]);
  const tests: CharacterTest[] = [];
  for (const address of reached) {
    const instruction = instructions[address];
    if (instruction.kind === 'match') return () => true;
    if (instruction.kind === 'character') tests.push(instruction.test);
    else for (const next of instruction.kind === 'branch' ? instruction.targets : [address + 1]) reached.add(next);
  }
  const ascii: (boolean | undefined)[] = new Array(128);
  return (code) => {
    if (code >= ascii.length) return true;
    ascii[code] ??= tests.some((test) => test(code));
    return ascii[code];
  };
}

export function checkPatternLength(pattern: string): void {
  if (pattern.length > MAX_PATTERN_LENGTH) throw invalidRegex('regular expression is too complex');
}

export function compileRegex(pattern: string, options: RegexOptions): RegexProgram {
  checkPatternLength(pattern);
  const { tree, groupCount } = parseRegex(pattern, options);
  const assembler = new Assembler();
  assembler.emit(tree);
  const instructions: Instruction[] = [...assembler.instructions, { kind: 'match' }];
  return {
    instructions,
    mayStartWith: startTest(instructions),
    groupCount,
    prefersShortest: firstQuantifierIsLazy(tree) ?? false,
  };
}
