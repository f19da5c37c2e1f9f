/** What init scripts expect of `status` when the program is not running. */
export const EXIT_NOT_RUNNING = 3;

/** Prints the answer of a `status` command, a line for each fact. */
export function printFacts(facts: Record<string, string | number>): void {
  for (const [name, value] of Object.entries(facts)) console.log(`${`${name}:`.padEnd(12)} ${value}`);
}
