// The nodes whose rows come from neither a table's own storage nor another node.

import type { FunctionNode } from '../../logical/logical-node.js';
import { constant } from '../../logical/scalar.js';
import type { PlanOf, SpoolPlan } from '../../plan/plan.js';
import { Spool } from '../../runtime/spool.js';
import { isData, readData } from '../data-values.js';
import { type Consume, callSource, type Frame, TICK } from '../frame.js';
import { RowShape } from '../row-shape.js';
import { kept, valueSource } from '../scalar-source.js';
import { isCoveredSource, isReadByBucket, rowBucketSource } from './bucket-tests.js';
import { assignmentsSource } from './row-by-row.js';
import { readRows, streamFunction, yieldRowSource } from './streams.js';

export function produceValues(frame: Frame, { columns, tuples }: PlanOf<'values'>, consume: Consume): string {
  if (tuples.length === 1)
    return assignmentsSource(
      frame,
      columns.map((column, at) => ({ column, value: tuples[0][at] })),
      consume,
    );
  const { program } = frame;
  const [index, row] = [program.name('at'), program.name('row')];
  const cases: string[] = [];
  const data = tuples.map((tuple, at) => {
    if (tuple.every(isData)) return tuple;
    const fills = tuple.map((cell, place) => (isData(cell) ? '' : `${row}[${place}] = ${valueSource(frame, cell)};`));
    cases.push(`case ${at}: ${fills.join('')} break;`);
    return tuple.map((cell) => (isData(cell) ? cell : constant(null, cell.type)));
  });
  const [list, literals] = [program.constant(data), program.constant(program.compilation.literals)];
  return `for (let ${index} = 0; ${index} < ${list}.length; ${index}++) {
    ${TICK}
    const ${row} = ${program.constant(readData)}(${list}[${index}], ${literals}, context);
    switch (${index}) {\n${cases.join('\n')}\n}
    ${RowShape.of(columns).read(frame, (place) => `${row}[${place}]`, consume)}
  }`;
}

export function produceFunction(
  frame: Frame,
  { columns, args, produce, suspends }: FunctionNode,
  consume: Consume,
): string {
  const values = ['context.values', ...args.map((arg) => valueSource(frame, arg))];
  return readRows(
    frame,
    RowShape.of(columns),
    `${frame.program.constant(produce)}(${values.join(', ')})`,
    consume,
    suspends,
  );
}

export function produceArchiveScan(frame: Frame, { table, columns }: PlanOf<'archiveScan'>, consume: Consume): string {
  const row = frame.program.name('row');
  const isCovered = isReadByBucket(frame, table) ? isCoveredSource(frame, rowBucketSource(frame, table, row)) : 'true';
  return `for (const ${row} of context.rowsWithArchive(${frame.program.constant(table)})) {
    if (!Array.isArray(${row})) { yield ${row}; continue; }
    ${TICK}
    if (!(${isCovered})) continue;
    ${RowShape.of(columns).read(frame, (place) => `${row}[${place}]`, consume)}
  }`;
}

export function produceWorkTable(frame: Frame, { workTable, columns }: PlanOf<'workTable'>, consume: Consume): string {
  return readRows(frame, RowShape.of(columns), frame.column(workTable).value, consume);
}

export function produceSpool(frame: Frame, { table, source, columns }: SpoolPlan, consume: Consume): string {
  const { program } = frame;
  let shared = program.spools.get(table);
  if (shared === undefined) {
    const stream = streamFunction(frame, (inner) =>
      inner.produce(source.node, () => yieldRowSource(inner.values(source.columns))),
    );
    shared = {
      slot: program.slotCount++,
      open: `new ${program.constant(Spool)}(context, (row) => ${callSource(stream, 'row')})`,
    };
    program.spools.set(table, shared);
  }
  const [spool, at, row] = ['spool', 'at', 'row'].map((prefix) => program.name(prefix));
  return `const ${spool} = ${kept(frame, shared.open, shared.slot)};
    for (let ${at} = 0; ${at} < ${spool}.rows.length || (yield* ${spool}.extend()); ${at}++) {
      const ${row} = ${spool}.rows[${at}];
      ${TICK}
      ${RowShape.of(columns).read(frame, (place) => `${row}[${place}]`, consume)}
    }`;
}
