import { render, simplifications } from './markup.js';
import { workload } from './workload.js';

const MAX_SHRINK_REPLAYS = 120;
const SHOWN_ROWS = 6;

/**
 * Runs a seed until the servers differ. Returns counts of the steps that PostgreSQL ran and refused, and
 * the steps that led to the difference if there is one.
 */
export async function findDifference(pair, seed) {
  await pair.reset();
  const steps = workload(seed);
  const history = [];
  const counts = { ran: 0, refused: 0 };
  for (let next = steps.next(); !next.done; ) {
    const step = next.value;
    const outcomes = await pair.run(step);
    if (outcomes.differs) return { counts, difference: { history, step, outcomes } };
    const succeeded = outcomes.postgres.code === undefined;
    counts[succeeded ? 'ran' : 'refused']++;
    if (!step.readOnly || !succeeded) history.push(step);
    next = steps.next(succeeded);
  }
  return { counts };
}

/** A smaller case in which the servers still differ, and in which each still succeeds or fails as it did. */
export async function shrink(pair, difference) {
  let { history, step, outcomes } = difference;
  const stillDiffers = async (candidate) => {
    const now = await pair.run(candidate);
    const alike = now.differs && now.postgres.code === outcomes.postgres.code && now.gridd.code === outcomes.gridd.code;
    if (alike) outcomes = now;
    return alike;
  };
  let replays = 0;
  const replay = async (steps) => {
    replays++;
    await pair.reset();
    for (const earlier of steps) await pair.run(earlier);
  };

  for (let candidates = simplifications(step.sql); candidates.length > 0 && replays < MAX_SHRINK_REPLAYS / 2; ) {
    if (!step.readOnly) await replay(history);
    const candidate = { ...step, sql: candidates.shift() };
    if (await stillDiffers(candidate)) [step, candidates] = [candidate, simplifications(candidate.sql)];
  }
  for (let size = history.length; size >= 1; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    for (let end = history.length; end > 0 && replays < MAX_SHRINK_REPLAYS; end -= size) {
      const shorter = history.toSpliced(Math.max(0, end - size), Math.min(size, end));
      await replay(shorter);
      if (await stillDiffers(step)) history = shorter;
    }
  }
  return { history, step, outcomes };
}

export function describeDifference({ history, step, outcomes: { postgres, gridd } }) {
  const statements = [...history, step].map(({ sql, values, second }) => {
    return `${second ? '/* second connection */ ' : ''}${render(sql, 'gridd')};${values ? ` -- with ${JSON.stringify(values)}` : ''}`;
  });
  return [
    ...statements,
    `-- PostgreSQL: ${describe(postgres, gridd)}`,
    `-- gridd:      ${describe(gridd, postgres)}`,
  ].join('\n');
}

/** Shows the rows from the first one that the other server does not have in the same place. */
function describe({ code, message, tag, columns, rows }, other) {
  if (code !== undefined) return `ERROR ${code}: ${message}`;
  const first = rows.findIndex((row, index) => row !== other.rows?.[index]);
  const shown = first < 0 ? '' : `, from row ${first + 1}: ${rows.slice(first, first + SHOWN_ROWS).join(' ')}`;
  return `${tag} (${columns})${shown}`;
}
