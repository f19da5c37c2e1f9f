export interface PlanStep {
  /** Such as `Hash Join`. */
  readonly operation: string;
  /** What it reads, if its heading says. */
  readonly subject?: string;
  readonly estimatedRows?: number;
  /** Over all loops. Only after ANALYZE. */
  readonly actualRows?: number;
  readonly loops?: number;
  readonly details: (readonly [label: string, text: string])[];
  readonly inputs: PlanStep[];
}

export interface Plan {
  readonly root: PlanStep;
  /** Such as the time that it took. */
  readonly notes: readonly string[];
}

const DETAIL = /^([A-Z][A-Za-z ]*): (.*)$/s;
const FIGURES = /(?: {2}\(rows=(\d+)\))?(?: \((never run|actual rows=(\d+)(?: loops=(\d+))?[^()]*)\))?$/;

function stepOf(line: string): PlanStep {
  const figures = FIGURES.exec(line) as RegExpExecArray;
  const [, estimated, outcome, actual = outcome && '0', loops] = figures;
  const heading = line.slice(0, figures.index).replace(/^-> |:$/g, '');
  const [, operation = heading, subject] = /^(.*?) ((?:on|using|of) .*)$/s.exec(heading) ?? [];
  const [estimatedRows, actualRows, loopCount] = [estimated, actual, loops].map((text) =>
    text ? Number(text) : undefined,
  );
  return { operation, subject, estimatedRows, actualRows, loops: loopCount, details: [], inputs: [] };
}

/** Reads EXPLAIN's lines, of which there is at least one. A line belongs to the nearest above it that is indented less. */
export function parsePlan([first, ...rest]: readonly string[]): Plan {
  const root = stepOf(first);
  const notes: string[] = [];
  const path = [{ indent: 0, step: root }];
  for (const line of rest) {
    const text = line.trimStart();
    const indent = line.length - text.length;
    if (indent === 0) {
      notes.push(text);
      continue;
    }
    while (path[path.length - 1].indent >= indent) path.pop();
    const parent = path[path.length - 1].step;
    const detail = DETAIL.exec(text);
    if (detail) parent.details.push([detail[1], detail[2]]);
    else {
      const step = stepOf(text);
      parent.inputs.push(step);
      path.push({ indent, step });
    }
  }
  return { root, notes };
}
