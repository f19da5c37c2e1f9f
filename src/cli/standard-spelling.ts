import type { Command } from 'commander';

/** Rewrites gfxd's `-dir=/data` as `--dir=/data`, and gives each switch a value so that it cannot take the next word. */
export function withStandardSpelling(program: Command, words: readonly string[]): string[] {
  const standard: string[] = [];
  let command = program;
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    if (word === '--') return [...standard, ...words.slice(index)];
    const [, name, value] = /^--?([a-z][a-z-]*)(=.*)?$/s.exec(word) ?? [];
    const option = command.options.find((known) => known.long === `--${name}` || known.short === `-${name}`);
    if (option === undefined) {
      command = command.commands.find((child) => child.name() === word) ?? command;
      standard.push(word === '-help' ? '--help' : word);
    } else if (value === undefined && option.required) {
      standard.push(`${option.long}`, ...words.slice(++index, index + 1));
    } else {
      standard.push(`${option.long}${value ?? (option.optional ? '=true' : '')}`);
    }
  }
  return standard;
}
