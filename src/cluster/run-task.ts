import type { Task } from '../engine/execution/task.js';
import { TaskRunner } from '../engine/execution/task-runner.js';
import type { MaybePromise } from '../engine/session/connection.js';

/** Runs a task that fills no page. There is no promise if it never has to wait. */
export function runTask<T>(task: Task<T>, runner: TaskRunner = new TaskRunner()): MaybePromise<T> {
  const progress = runner.advance(task, 0);
  return progress instanceof Promise ? progress.then(({ value }) => value as T) : (progress.value as T);
}
