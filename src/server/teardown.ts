/** The steps that undo a start-up, however far it came. */
export class Teardown {
  private readonly steps: (() => void | Promise<void>)[] = [];
  private start!: (failures: unknown[]) => void;
  /** Settles when the steps have run, whoever asked for it. */
  readonly finished = new Promise<unknown[]>((resolve) => {
    this.start = resolve;
  }).then((failures) => this.runSteps(failures));

  constructor() {
    // Nobody need be waiting when a fault stops the server.
    this.finished.catch(() => {});
  }

  add(step: () => void | Promise<void>): void {
    this.steps.push(step);
  }

  /** Runs every step once, last first, even if one fails. Rejects with the first failure, or with `fault`. */
  run(fault?: Error): Promise<void> {
    this.start(fault === undefined ? [] : [fault]);
    return this.finished;
  }

  private async runSteps(failures: unknown[]): Promise<void> {
    for (const step of this.steps.toReversed()) {
      try {
        await step();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}
