/** The name by which `skipif` and `onlyif` know this server. */
const ENGINE = 'postgresql';
const SORT_MODES = ['nosort', 'rowsort', 'valuesort'] as const;

interface RecordBase {
  /** Where the record starts in its file, from 1. */
  readonly line: number;
  readonly sql: string;
}

export interface StatementRecord extends RecordBase {
  readonly kind: 'statement';
  readonly shouldFail: boolean;
}

export interface QueryRecord extends RecordBase {
  readonly kind: 'query';
  /** How to print each column: I, R or T. */
  readonly columnTypes: string;
  readonly sort: (typeof SORT_MODES)[number];
  /** One value a line, or the one line "N values hashing to H". */
  readonly expected: readonly string[];
}

export type TestRecord = StatementRecord | QueryRecord;

/** The records of a sqllogictest file that apply to this server, in order. Throws on one that it cannot read. */
export function parseRecords(text: string): TestRecord[] {
  const lines = text.split(/\r?\n/);
  const records: TestRecord[] = [];
  let applies = true;
  for (let index = 0; index < lines.length; index++) {
    const words = lines[index].trim().split(/\s+/);
    const [directive, argument] = words;
    if (directive === '' || directive.startsWith('#')) continue;
    if (directive === 'skipif' || directive === 'onlyif') {
      applies &&= (argument === ENGINE) === (directive === 'onlyif');
      continue;
    }
    if (directive === 'halt' && applies) break;
    // The expected text shows whether it is a hash, so the threshold is not needed.
    if (directive !== 'halt' && directive !== 'hash-threshold') {
      const line = index + 1;
      while (index + 1 < lines.length && lines[index + 1] !== '') index++;
      if (applies) records.push(parseRecord(line, words, lines.slice(line, index + 1)));
    }
    applies = true;
  }
  return records;
}

function parseRecord(line: number, words: readonly string[], body: readonly string[]): TestRecord {
  const [directive, argument = '', sortWord = 'nosort'] = words;
  if (directive === 'statement' && (argument === 'ok' || argument === 'error')) {
    return { kind: 'statement', line, sql: joinSql(body), shouldFail: argument === 'error' };
  }
  const sort = SORT_MODES.find((mode) => mode === sortWord);
  if (directive === 'query' && /^[IRT]+$/.test(argument) && sort) {
    const divider = body.includes('----') ? body.indexOf('----') : body.length;
    const sql = joinSql(body.slice(0, divider));
    return { kind: 'query', line, sql, columnTypes: argument, sort, expected: body.slice(divider + 1) };
  }
  throw new Error(`line ${line}: "${words.join(' ')}" does not begin a sqllogictest record`);
}

function joinSql(lines: readonly string[]): string {
  return lines.filter((line) => !line.startsWith('#')).join('\n');
}
