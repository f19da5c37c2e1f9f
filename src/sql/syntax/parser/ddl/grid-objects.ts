import {
  DISK_STORE_OPTIONS,
  HDFS_STORE_OPTIONS,
  LISTENER_OPTIONS,
  type OptionSyntax,
  type OptionValueKind,
} from '../../grid-options.js';
import type { CreateDiskStore, CreateHdfsStore, CreateListener, Option } from '../../tree/grid-object.js';
import type { Identifier } from '../../tree/node.js';
import { parseBoolean, parseInteger, parseString } from '../constants.js';
import { parseIdentifier, parseName, takeWord } from '../names.js';
import type { Parser } from '../parser.js';
import { parseSettingValue } from '../statements/settings.js';
import { alternatives } from '../token-cursor.js';
import { parseListenerName, parseServerGroups } from './table-clauses.js';

type Head = Pick<CreateListener, 'position' | 'ifNotExists'>;
type Directory = CreateDiskStore['directories'][number];

/** From the listener's name. */
export function parseCreateListener(p: Parser, head: Head): CreateListener {
  const name = parseListenerName(p);
  p.expect('(');
  const { options, ignored } = parseOptions(p, LISTENER_OPTIONS, () => p.at(')'));
  p.advance();
  const serverGroups = p.at('server') ? parseServerGroups(p) : [];
  return { kind: 'createListener', ...head, name, options, serverGroups, ignored };
}

/** From the store's name. GemFire XD lets the directories come anywhere among the options. */
export function parseCreateDiskStore(p: Parser, head: Head): CreateDiskStore {
  const name = parseIdentifier(p, 'a store name');
  let directories: Directory[] = [];
  const { options, ignored } = parseOptions(p, DISK_STORE_OPTIONS, () => {
    if (directories.length === 0 && p.at('(')) directories = p.parenthesizedList(parseDirectory);
    else if (directories.length === 0 && p.token.type === 'string') directories = [parseDirectory(p)];
    return p.atStatementEnd();
  });
  return { kind: 'createDiskStore', ...head, name, directories, options, ignored };
}

/** From the store's name. */
export function parseCreateHdfsStore(p: Parser, head: Head): CreateHdfsStore {
  const name = parseIdentifier(p, 'a store name');
  return { kind: 'createHdfsStore', ...head, name, ...parseOptions(p, HDFS_STORE_OPTIONS, () => p.atStatementEnd()) };
}

function parseDirectory(p: Parser): Directory {
  const path = parseString(p, 'a directory');
  const hasSize = p.token.type === 'number' || p.at('-');
  return hasSize ? { path, maxMegabytes: parseInteger(p, "a directory's size", 1) } : { path };
}

/** Reads options, in any order, until `isDone`, which is asked before each one. */
function parseOptions<Options>(
  p: Parser,
  syntax: OptionSyntax<Options>,
  isDone: () => boolean,
): { options: Options; ignored: Identifier[] } {
  const fields = Object.keys(syntax.fields) as (keyof Options)[];
  const options: Partial<Record<keyof Options, Option<unknown>>> = {};
  const ignored: Identifier[] = [];
  while (!isDone()) {
    const { key, position } = p.token;
    if (syntax.ignoredWords.includes(key)) {
      ignored.push(takeWord(p));
      parseSettingValue(p);
      // Some of these values have a unit.
      p.acceptOneOf('milliseconds', 'seconds', 'minutes', 'hours', 'days');
      continue;
    }
    const field = fields.find((candidate) => syntax.fields[candidate][0] === key);
    if (field === undefined) throw p.unexpected(alternatives(fields.map((known) => syntax.fields[known][0])));
    if (options[field] !== undefined) throw p.mistake(`${key.toUpperCase()} is given twice`);
    p.advance();
    options[field] = {
      kind: 'option',
      position,
      value: parseOptionValue(p, key.toUpperCase(), syntax.fields[field][1]),
    };
    if (key === 'batchtimeinterval') p.accept('milliseconds');
    if (key === 'writeonlyfilerolloverinterval') p.accept('seconds');
  }
  const { required } = syntax;
  if (required !== undefined && options[required] === undefined)
    throw p.unexpected(syntax.fields[required][0].toUpperCase());
  return { options: options as Options, ignored };
}

function parseOptionValue(p: Parser, keyword: string, kind: OptionValueKind): string | number | boolean {
  switch (kind) {
    case 'string':
      return parseString(p, `the value of ${keyword}`);
    case 'boolean':
      return parseBoolean(p);
    case 'count':
      return parseInteger(p, keyword, 1);
    case 'amount':
      return parseInteger(p, keyword, 0);
    case 'name':
      return p.token.type === 'string' ? p.advance().text : parseName(p, 'a store name');
  }
}
