// The one hint that changes what a query returns, and so the one comment that the parser reads.
import { SqlError } from '../../../sql-error.js';
import type { FromItem } from '../../tree/query.js';
import type { Parser } from '../parser.js';

const HINT_COMMENT =
  /--[ \t]*(?:gemfirexd|sqlfire)-properties\b([^\r\n]*)|\/\*\+(.*?)(?:\*\/|$)|--[^\r\n]*|\/\*.*?(?:\*\/|$)/gis;
const PROPERTY = /\bqueryhdfs\b\s*(?:=\s*(\w*))?/i;

/** What the comments before the current token say of `queryHDFS`, if anything. Other hints mean nothing here. */
export function readArchiveHint(p: Parser): boolean | undefined {
  const { previousEnd, position } = p;
  if (position - previousEnd < 'queryhdfs'.length) return undefined;
  let hint: boolean | undefined;
  for (const comment of p.sql.slice(previousEnd, position).matchAll(HINT_COMMENT)) {
    const property = PROPERTY.exec(comment[1] ?? comment[2] ?? '');
    if (property === null) continue;
    const value = property[1]?.toLowerCase();
    if (value !== 'true' && value !== 'false') {
      throw new SqlError('42601', 'the hint queryHDFS must be =true or =false', {
        position: previousEnd + comment.index,
      });
    }
    hint = value === 'true';
  }
  return hint;
}

/** For a hint after SELECT, which is about every table of the FROM list that has no hint of its own. */
export function withArchiveHint(item: FromItem): FromItem {
  if (item.kind === 'join') return { ...item, left: withArchiveHint(item.left), right: withArchiveHint(item.right) };
  return item.kind === 'table' ? { ...item, queryHdfs: item.queryHdfs ?? true } : item;
}
