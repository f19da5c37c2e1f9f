import type { QualifiedName } from '../../tree/node.js';
import type { Maintenance } from '../../tree/session.js';
import { parseLabel, parseOptionalColumnList, parseTableName } from '../names.js';
import type { Parser } from '../parser.js';
import { parseSettingValue } from './settings.js';

/** VACUUM or ANALYZE. */
export function parseMaintenance(p: Parser): Maintenance {
  const { key, position } = p.advance();
  if (p.at('(')) p.parenthesizedList(skipOption);
  else for (const word of ['full', 'freeze', 'verbose', 'analyze', 'analyse']) p.accept(word);
  const tables = p.atStatementEnd() ? [] : p.list(parseTarget);
  return { kind: key === 'vacuum' ? 'vacuum' : 'analyze', position, tables };
}

function skipOption(p: Parser): void {
  parseLabel(p, 'an option');
  if (!p.at(',') && !p.at(')')) parseSettingValue(p);
}

function parseTarget(p: Parser): QualifiedName {
  const table = parseTableName(p);
  parseOptionalColumnList(p);
  return table;
}
