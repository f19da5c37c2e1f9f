import { SqlError } from '../../../sql-error.js';
import type { FrameBound, WindowFrame, WindowSpecification } from '../../tree/expression.js';
import { parseName } from '../names.js';
import type { Parser } from '../parser.js';
import { parseOrderBy } from './order-by.js';

const CLAUSE_WORDS = new Set(['partition', 'rows', 'range', 'groups']);

const BOUND_ORDER: readonly FrameBound['kind'][] = [
  'unboundedPreceding',
  'preceding',
  'currentRow',
  'following',
  'unboundedFollowing',
];

/** What follows OVER. */
export function parseOver(p: Parser): WindowSpecification {
  if (p.at('(')) return parseWindow(p);
  const { position } = p;
  return { kind: 'window', position, base: parseName(p, 'a window name or "("'), partitionBy: [], orderBy: [] };
}

/** A window in parentheses. */
export function parseWindow(p: Parser): WindowSpecification {
  const { position } = p;
  p.expect('(');
  const base = p.atName() && !CLAUSE_WORDS.has(p.token.key) ? p.advance().text : undefined;
  const isPartitioned = p.accept('partition');
  if (isPartitioned) p.expect('by');
  const partitionBy = isPartitioned ? p.list(() => p.expression()) : [];
  const orderBy = parseOrderBy(p);
  const frame = parseFrame(p);
  p.expect(')');
  return { kind: 'window', position, base, partitionBy, orderBy, frame };
}

function parseFrame(p: Parser): WindowFrame | undefined {
  const unit = p.acceptOneOf('rows', 'range', 'groups');
  if (unit === undefined) return undefined;
  const hasEnd = p.accept('between');
  const start = parseBound(p);
  if (hasEnd) p.expect('and');
  const end: FrameBound = hasEnd ? parseBound(p) : { kind: 'currentRow', position: start.position };
  checkBounds(start, end);
  const exclude = p.accept('exclude')
    ? p.choose<WindowFrame['exclude']>({
        'current row': 'currentRow',
        group: 'group',
        ties: 'ties',
        'no others': undefined,
      })
    : undefined;
  return { unit, start, end, exclude };
}

function parseBound(p: Parser): FrameBound {
  const { position } = p;
  if (p.acceptPhrase('current', 'row')) return { kind: 'currentRow', position };
  if (p.accept('unbounded')) {
    return { kind: p.choose({ preceding: 'unboundedPreceding', following: 'unboundedFollowing' } as const), position };
  }
  const offset = p.expression();
  return { kind: p.expectOneOf('preceding', 'following'), position, offset };
}

function checkBounds(start: FrameBound, end: FrameBound): void {
  if (start.kind === 'unboundedFollowing') throw frameError('frame start cannot be UNBOUNDED FOLLOWING', start);
  if (end.kind === 'unboundedPreceding') throw frameError('frame end cannot be UNBOUNDED PRECEDING', end);
  if (BOUND_ORDER.indexOf(start.kind) > BOUND_ORDER.indexOf(end.kind)) {
    throw frameError('a frame cannot end before it starts', end);
  }
}

function frameError(message: string, { position }: FrameBound): SqlError {
  return new SqlError('42P20', message, { position });
}
