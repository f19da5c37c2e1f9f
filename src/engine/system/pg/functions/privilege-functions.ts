// has_table_privilege and its kin.
import {
  type Definition,
  knownType,
  type Overload,
  overload,
  READS_CONTEXT,
} from '../../../../sql/functions/overload.js';
import { SqlError } from '../../../../sql/sql-error.js';
import { quoteName } from '../../../../sql/syntax/print.js';
import { PRIVILEGES_BY_OBJECT } from '../../../../sql/syntax/tree/access.js';
import { BOOLEAN, type SqlType } from '../../../../sql/types/sql-type.js';
import type { Value } from '../../../../sql/types/value.js';
import { grantKey, hasRight, PUBLIC } from '../../../access/rights.js';
import { SYSTEM_SCHEMAS } from '../../../catalog/catalog.js';
import type { Right } from '../../../catalog/definitions.js';
import type { Execution } from '../../../execution/execution.js';
import type { CatalogView } from '../objects/catalog-view.js';
import type { PgRole } from '../objects/roles.js';

type Subject = Pick<PgRole, 'name' | 'admin'>;
/** `object` is a name or an OID. Null if no object has the OID. */
type Judge = (view: CatalogView, subject: Subject, object: Value, privilege: string) => boolean | null;

const GRANT_OPTION = ' with grant option';

function subjectOf(view: CatalogView, given: Value): Subject {
  const role = view.roles.find(({ oid, name }) => oid === given || name === given);
  if (role !== undefined) return role;
  if (given === PUBLIC || view.catalog.users.size === 0) return { name: PUBLIC, admin: view.catalog.users.size === 0 };
  throw new SqlError('42704', `role "${given}" does not exist`);
}

/** Only an owner may grant, and only an ADMIN may make triggers. */
function holds({ catalog }: CatalogView, subject: Subject, privilege: string, key: string): boolean {
  if (privilege === 'trigger') return subject.admin;
  return hasRight(catalog, subject, privilege.endsWith(GRANT_OPTION) ? 'own' : (privilege as Right), key);
}

const onRelation: Judge = (view, subject, object, privilege) => {
  const found = view.objects.classes.withOid(
    typeof object === 'string' ? view.oidOf('regclass', object) : Number(object),
  );
  if (found === undefined) return null;
  const { relation } = found.kind === 'index' ? found.table : found;
  if (relation.kind !== 'system') return holds(view, subject, privilege, grantKey(relation.definition));
  return subject.admin || (privilege === 'select' && (found.schema !== 'sys' || relation.isForEveryone === true));
};

const onSchema: Judge = (view, subject, object, privilege) => {
  // Unlike the other names, a schema's is taken as it is, and not as SQL would read it.
  const oid = typeof object === 'string' ? view.oidOf('regnamespace', quoteName(object)) : Number(object);
  const found = view.objects.schemas.withOid(oid);
  if (found === undefined) return null;
  return privilege === 'usage' || holds(view, subject, privilege, grantKey(found.name));
};

/** Whatever is not a user's routine is built in, and open to all. */
const onRoutine: Judge = (view, subject, object, privilege) => {
  const name =
    typeof object === 'string'
      ? view.dottedName(object.replace(/\(.*$/s, ''))
      : view.objects.procs.withOid(Number(object));
  const definition = name && view.catalog.findRoutine(name, view.searchPath)?.definition;
  if (definition === undefined || SYSTEM_SCHEMAS.has(definition.schema)) return true;
  return holds(view, subject, privilege, grantKey(definition));
};

const onType: Judge = (view, _, object) => {
  const oid = typeof object === 'string' ? view.oidOf('regtype', object) : Number(object);
  return view.nameOf('regtype', oid) === undefined ? null : true;
};

const onDatabase: Judge = (_view, subject, _object, privilege) => subject.admin || privilege === 'connect';
const onRole: Judge = (view, subject, object) => subject.admin || subjectOf(view, object).name === subject.name;

/** The arguments are an optional user, the object, and `trailingCount` more, of which the last lists privileges. */
function privilegeFunction(names: string, known: readonly string[], judge: Judge, trailingCount = 1): Definition {
  const generic = (types: readonly SqlType[]): Overload | undefined => {
    const at = types.length - trailingCount - 1;
    if (at !== 0 && at !== 1) return undefined;
    const call = ({ objectNames: view, access }: Execution, ...args: Value[]): Value => {
      const subject = at === 0 ? { name: access.name, admin: access.isAdmin } : subjectOf(view, args[0]);
      const answers = String(args.at(-1))
        .split(',')
        .map((written) => {
          const privilege = written.trim().toLowerCase();
          if (known.includes(privilege.replace(GRANT_OPTION, ''))) return judge(view, subject, args[at], privilege);
          throw new SqlError('22023', `unrecognized privilege type: "${written.trim()}"`);
        });
      return answers.includes(true) || answers[0];
    };
    return overload(types.map(knownType), BOOLEAN, call, READS_CONTEXT);
  };
  return [names, generic];
}

const OF_RELATIONS = [...PRIVILEGES_BY_OBJECT.relation, 'trigger'];

export const PRIVILEGE_FUNCTIONS: readonly Definition[] = [
  privilegeFunction('has_table_privilege has_any_column_privilege', OF_RELATIONS, onRelation),
  privilegeFunction('has_column_privilege', OF_RELATIONS, onRelation, 2),
  privilegeFunction('has_schema_privilege', PRIVILEGES_BY_OBJECT.schema, onSchema),
  privilegeFunction('has_function_privilege', PRIVILEGES_BY_OBJECT.routine, onRoutine),
  privilegeFunction('has_type_privilege', ['usage'], onType),
  privilegeFunction(
    'has_database_privilege has_tablespace_privilege',
    ['connect', 'create', 'temp', 'temporary'],
    onDatabase,
  ),
  privilegeFunction('pg_has_role', ['usage', 'member'], onRole),
];
