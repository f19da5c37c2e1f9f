import type { GatherPlan } from '../../plan/plan.js';
import { COUNTED, GatheredRows } from '../../runtime/gathered-rows.js';
import { postponed } from '../../runtime/given-values.js';
import { routeBuckets } from '../../runtime/route-buckets.js';
import { rowOrderFunction } from '../comparison-source.js';
import type { Consume, Frame } from '../frame.js';
import { present } from '../operand.js';
import { RowShape } from '../row-shape.js';
import { valueSource } from '../scalar-source.js';
import { countsOf } from './counting.js';
import { closing, readRows } from './streams.js';

/** Statements that set a variable to the call's buckets. `variables` hold the values that the fragment is given. */
function bucketsSource(
  frame: Frame,
  { route, fragment }: GatherPlan,
  variables: readonly string[],
  buckets: string,
): string {
  if (route === undefined) return '';
  const { program } = frame;
  const columns = [...fragment.given.values()];
  const outerGiven = program.given;
  program.given = fragment.given;
  const values = frame.with(
    (column) => (columns.includes(column) ? present(variables[columns.indexOf(column)]) : undefined),
    () => route.probes.map((probe) => (probe.kind === 'null' ? 'null' : valueSource(frame, probe.value))),
  );
  program.given = outerGiven;
  const find = `${buckets} = ${program.constant(routeBuckets)}(${program.constant(route)}, [${values.join(', ')}], context);`;
  // If it fails, all members are asked, and they raise the error where a single server would.
  return route.mayFail ? `try { ${find} } catch (error) { ${program.constant(postponed)}(error); }` : find;
}

export function produceGather(frame: Frame, plan: GatherPlan, consume: Consume): string {
  const { program } = frame;
  const { fragment, order } = plan;
  const [buckets, gathered, page] = ['buckets', 'gathered', 'page'].map((prefix) => program.name(prefix));
  const shape = new RowShape(
    new Set(fragment.columns),
    order.map(({ key }) => key),
  );
  const read = readRows(frame, shape, page, consume);
  const variables = [...fragment.given].map(() => program.name('given'));
  const evaluations = [...fragment.given.keys()].map(
    (scalar, at) => `let ${variables[at]};
      try { ${variables[at]} = [${valueSource(frame, scalar)}]; }
      catch (error) { ${variables[at]} = ${program.constant(postponed)}(error); }`,
  );
  const { counts } = program;
  const columns = [...shape.columns.map((column) => fragment.columns.indexOf(column)), ...(counts ? [COUNTED] : [])];
  const outer = [...frame.values(fragment.outer), ...variables];
  const args = [
    'context',
    `{ fragment: ${program.constant(fragment)}, buckets: ${buckets}, outer: [${outer.join(', ')}], columns: ${program.constant(columns)} }`,
    order.length > 0 ? rowOrderFunction(program, order) : 'null',
    counts ? program.constant(fragment.steps.map((step) => countsOf(counts, step))) : 'null',
  ];
  const loop = `for (let ${page}; (${page} = yield* ${gathered}.next()) !== null; ) {\n${read}\n}`;
  return `${evaluations.join('\n')}
    let ${buckets} = null;
    ${bucketsSource(frame, plan, variables, buckets)}
    ${closing(gathered, `new ${program.constant(GatheredRows)}(${args.join(', ')})`, loop)}`;
}
