import type { Copy, CopyOption } from '../../tree/copy.js';
import type { Query } from '../../tree/query.js';
import { parseString } from '../constants.js';
import { parseColumnList, parseColumnName, parseLabel, parseOptionalColumnList, parseTableName } from '../names.js';
import type { Parser } from '../parser.js';
import { parseSettingValue } from './settings.js';
import { parseQueryOrWrite } from './write.js';

export function parseCopy(p: Parser): Copy {
  const { position } = p.advance();
  const options = p.at('binary') && !['from', 'to', '(', '.'].includes(p.peek().key) ? [parseOldOption(p)] : [];
  const subject = p.at('(') ? parseCopiedQuery(p) : parseTableName(p);
  const columns = subject.kind === 'query' ? [] : parseOptionalColumnList(p);
  const direction = subject.kind === 'query' ? p.expectOneOf('to') : p.expectOneOf('from', 'to');
  if (p.at('program')) throw p.unsupported('COPY with a PROGRAM');
  const file = p.acceptOneOf('stdin', 'stdout') ? undefined : parseString(p, 'STDIN, STDOUT or a file name');
  if (p.accept('using') || p.at('delimiters')) options.push(parseOldOption(p));
  p.accept('with');
  if (p.at('(')) options.push(...p.parenthesizedList(parseOption));
  else while (!p.atStatementEnd() && !p.at('where')) options.push(parseOldOption(p));
  if (p.at('where')) throw p.unsupported('COPY with WHERE');
  return { kind: 'copy', position, direction, subject, columns, file, options };
}

function parseCopiedQuery(p: Parser): Query {
  p.expect('(');
  const statement = parseQueryOrWrite(p);
  if (statement.kind !== 'query') throw p.unsupported('COPY of the rows that a write returns', statement.position);
  p.expect(')');
  return statement;
}

function parseOption(p: Parser): CopyOption {
  const option = { kind: 'copyOption', position: p.position, name: parseLabel(p, 'an option') } as const;
  if (p.at(',') || p.at(')')) return option;
  if (p.at('(')) return { ...option, columns: parseColumnList(p) };
  return { ...option, value: p.at('*') || p.token.type === 'word' ? p.advance().text : parseSettingValue(p) };
}

/** The spelling from before PostgreSQL 9.0, without parentheses or commas. */
function parseOldOption(p: Parser): CopyOption {
  const node = { kind: 'copyOption', position: p.position } as const;
  const word = p.expectOneOf(
    ...(['binary', 'csv', 'header', 'freeze', 'force'] as const),
    ...(['delimiter', 'delimiters', 'null', 'quote', 'escape', 'encoding'] as const),
  );
  if (word === 'binary' || word === 'csv') return { ...node, name: 'format', value: word };
  if (word === 'header' || word === 'freeze') return { ...node, name: word };
  if (word === 'force') {
    const name = p.choose({ quote: 'force_quote', 'not null': 'force_not_null', null: 'force_null' });
    return p.accept('*') ? { ...node, name, value: '*' } : { ...node, name, columns: p.list(parseColumnName) };
  }
  p.accept('as');
  return { ...node, name: word === 'delimiters' ? 'delimiter' : word, value: parseString(p, 'a value') };
}
