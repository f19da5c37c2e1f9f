// CREATE, ALTER and DROP USER, GRANT and REVOKE.
import {
  type AlterUser,
  type CreateUser,
  type DropUser,
  type Grant,
  type GrantedObject,
  PRIVILEGES_BY_OBJECT,
  type Privilege,
  type UserOptions,
} from '../../tree/access.js';
import type { Identifier } from '../../tree/node.js';
import { parseString } from '../constants.js';
import { parseIdentifier } from '../names.js';
import type { Parser } from '../parser.js';
import { parseObjectName } from './drop.js';
import { parseCascade, parseIfNotExists } from './object-kind.js';

const ADMIN_WORDS = { admin: true, superuser: true, 'no admin': false, noadmin: false, nosuperuser: false };
const ALL_PRIVILEGES: readonly Privilege[] = Object.values(PRIVILEGES_BY_OBJECT).flat();
const NAME_KINDS = { relation: 'table', routine: 'function', schema: 'schema' } as const;

function parseUserName(p: Parser): Identifier {
  return parseIdentifier(p, 'a user name');
}

function parseUserOptions(p: Parser): UserOptions {
  let password: string | undefined;
  let admin: boolean | undefined;
  p.accept('with');
  while (!p.atStatementEnd()) {
    // Every user can log in, and every password is stored as a verifier.
    if (p.accept('login') || p.accept('encrypted')) continue;
    if (password === undefined && p.accept('password')) password = parseString(p, 'a password');
    else if (admin === undefined && /^(no|(no)?(admin|superuser))$/.test(p.token.key)) admin = p.choose(ADMIN_WORDS);
    else throw p.unexpected('PASSWORD, ADMIN or NO ADMIN, each at most once');
  }
  return { password, admin };
}

/** This and the next two start after the word USER. */
export function parseCreateUser(p: Parser, position: number): CreateUser {
  const ifNotExists = parseIfNotExists(p);
  const name = parseUserName(p);
  const { password, admin } = parseUserOptions(p);
  if (password === undefined) throw p.unexpected('PASSWORD');
  return { kind: 'createUser', position, ifNotExists, name, password, admin };
}

export function parseAlterUser(p: Parser, position: number): AlterUser {
  const name = p.acceptOneOf('current_user', 'session_user') === undefined ? parseUserName(p) : undefined;
  const { password, admin } = parseUserOptions(p);
  if (password === undefined && admin === undefined) throw p.unexpected('PASSWORD, ADMIN or NO ADMIN');
  return { kind: 'alterUser', position, name, password, admin };
}

export function parseDropUser(p: Parser, position: number): DropUser {
  const ifExists = p.acceptPhrase('if', 'exists');
  return { kind: 'dropUser', position, ifExists, names: p.list(parseUserName) };
}

function parsePrivilege(p: Parser): Privilege {
  if (p.at('trigger')) throw p.unsupported('the privilege TRIGGER');
  const privilege = p.expectOneOf(...ALL_PRIVILEGES);
  if (p.at('(')) throw p.unsupported('a privilege on single columns');
  return privilege;
}

/** Without a word for the kind of object, EXECUTE means a routine and all else a table or view. */
function parseObjectClass(p: Parser, privileges: readonly Privilege[]): Pick<Grant, 'object' | 'all'> {
  if (p.accept('all')) {
    const all = p.expectOneOf('tables', 'functions', 'procedures', 'routines');
    p.expectPhrase('in', 'schema');
    return { object: all === 'tables' ? 'relation' : 'routine', all };
  }
  const isName = ['to', 'from', ',', '.'].includes(p.peek().key);
  const word = isName ? undefined : p.acceptOneOf('table', 'view', 'function', 'procedure', 'routine', 'schema');
  if (word === undefined && !isName && (p.at('database') || p.at('sequence'))) {
    throw p.unsupported(`a privilege on a ${p.token.key}`);
  }
  if (word === undefined) return { object: privileges.includes('execute') ? 'routine' : 'relation' };
  return { object: word === 'schema' ? word : word === 'table' || word === 'view' ? 'relation' : 'routine' };
}

function requireSuitable(p: Parser, privileges: readonly Privilege[], object: GrantedObject, position: number): void {
  const suitable: readonly Privilege[] = PRIVILEGES_BY_OBJECT[object];
  const wrong = privileges.find((privilege) => !suitable.includes(privilege));
  if (wrong !== undefined) throw p.invalid(`${wrong.toUpperCase()} is not a privilege of a ${object}`, position);
}

export function parseGrant(p: Parser): Grant {
  const { key, position } = p.advance();
  if (p.atPhrase('grant', 'option')) throw p.unsupported('GRANT OPTION');
  const privileges = p.acceptPhrase('all', 'privileges') || p.accept('all') ? [] : p.list(parsePrivilege);
  p.expect('on');
  const { object, all } = parseObjectClass(p, privileges);
  requireSuitable(p, privileges, object, position);
  const names = p.list(() => parseObjectName(p, all === undefined ? NAME_KINDS[object] : 'schema'));
  p.expect(key === 'grant' ? 'to' : 'from');
  const grantees = p.list(parseUserName);
  if (p.atPhrase('with', 'grant')) throw p.unsupported('WITH GRANT OPTION');
  // No grant depends on another, so CASCADE and RESTRICT come to the same.
  if (key === 'revoke') parseCascade(p);
  return { kind: key === 'grant' ? 'grant' : 'revoke', position, privileges, object, all, names, grantees };
}
