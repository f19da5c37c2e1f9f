import { Precedence } from '../../precedence.js';
import type {
  CriteriaEvictionClause,
  DiskOptions,
  EvictionFrequency,
  ExpireClause,
  LruEvictionClause,
} from '../../tree/table-clauses.js';
import { parseInteger } from '../constants.js';
import { parseParenthesizedExpression } from '../expressions/parentheses.js';
import type { Parser } from '../parser.js';

const SECONDS_PER_UNIT = { seconds: 1, minutes: 60, hours: 3600, days: 86_400 };
const MAX_FREQUENCY_SECONDS = 2 ** 31 - 1;

export function parseLruEviction(p: Parser): LruEvictionClause {
  const { position } = p;
  p.expectPhrase('eviction', 'by');
  const limit = parseLruLimit(p);
  const action = p.accept('evictaction') ? p.expectOneOf('destroy', 'overflow') : undefined;
  const disk = action === 'overflow' ? parseDiskOptions(p) : {};
  return { kind: 'lruEviction', position, limit, action: action ?? 'overflow', ...disk };
}

function parseLruLimit(p: Parser): LruEvictionClause['limit'] {
  const { position } = p;
  if (p.accept('lrucount')) {
    return { kind: 'lruCount', position, rows: parseInteger(p, 'LRUCOUNT', 1, Number.MAX_SAFE_INTEGER) };
  }
  if (p.accept('lrumemsize')) return { kind: 'lruMemorySize', position, megabytes: parseInteger(p, 'LRUMEMSIZE', 1) };
  if (p.accept('lruheappercent')) return { kind: 'lruHeapPercent', position };
  throw p.unexpected('LRUCOUNT, LRUMEMSIZE, LRUHEAPPERCENT or CRITERIA');
}

export function parseDiskOptions(p: Parser): DiskOptions {
  const diskStore = p.token.type === 'string' ? p.advance().text : undefined;
  const mode = p.acceptOneOf('synchronous', 'asynchronous');
  return { diskStore, synchronous: mode === undefined ? undefined : mode === 'synchronous' };
}

export function parseCriteriaEviction(p: Parser): CriteriaEvictionClause {
  const { position } = p;
  p.expectPhrase('eviction', 'by', 'criteria');
  const predicate = parseParenthesizedExpression(p);
  if (p.acceptPhrase('evict', 'incoming')) return { kind: 'criteriaEviction', position, predicate };
  if (!p.at('eviction')) throw p.unexpected('EVICTION FREQUENCY or EVICT INCOMING');
  return { kind: 'criteriaEviction', position, predicate, frequency: parseEvictionFrequency(p) };
}

export function parseEvictionFrequency(p: Parser): EvictionFrequency {
  const { position } = p;
  p.expectPhrase('eviction', 'frequency');
  const seconds = parseInteger(p, 'EVICTION FREQUENCY', 1, MAX_FREQUENCY_SECONDS) * p.choose(SECONDS_PER_UNIT);
  if (seconds > MAX_FREQUENCY_SECONDS) {
    throw p.invalid(`EVICTION FREQUENCY must be at most ${MAX_FREQUENCY_SECONDS} seconds`, position);
  }
  const start = p.accept('start') ? p.expression(Precedence.is) : undefined;
  return { kind: 'evictionFrequency', position, seconds, start };
}

export function parseExpire(p: Parser): ExpireClause {
  const { position } = p.advance();
  const scope = p.expectOneOf('entry', 'table');
  p.expect('with');
  const word = p.expectOneOf('timetolive', 'idletime');
  const seconds = parseInteger(p, word.toUpperCase(), 1);
  p.expect('action');
  if (p.at('invalidate')) throw p.unsupported('ACTION INVALIDATE');
  p.expect('destroy');
  return { kind: 'expire', position, scope, measure: word === 'timetolive' ? 'timeToLive' : 'idleTime', seconds };
}
