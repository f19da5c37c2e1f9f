import { DISK_STORE_OPTIONS, HDFS_STORE_OPTIONS, LISTENER_OPTIONS, type OptionSyntax } from '../grid-options.js';
import type { Option } from '../tree/grid-object.js';
import type { Identifier } from '../tree/node.js';
import type { CreateIndex, CreateRoutine, CreateTrigger, Drop } from '../tree/schema-object.js';
import type { DdlStatement } from '../tree/statement.js';
import { printAccessStatement } from './access.js';
import { printer } from './query-printer.js';
import { commas, dotted, listAfter, nameList, printName, printType, quoteString, words } from './spelling.js';
import { printAlterTable, printCreateTable } from './table.js';
import { printIgnoredParameters } from './table-clauses.js';
import { printDataStatement } from './write.js';

/** The tree keeps an ignored word without its argument. These need one, and any will do. */
const IGNORED_ARGUMENTS = new Map([
  ['authorization', 'CURRENT_USER'],
  ['default server groups', '(ignored)'],
  ['dynamic result sets', '0'],
]);

export function printDdl(statement: DdlStatement): string {
  switch (statement.kind) {
    case 'createTable':
      return printCreateTable(statement);
    case 'alterTable':
      return printAlterTable(statement);
    case 'truncate':
      return words(
        listAfter('TRUNCATE TABLE', statement.tables, printName),
        statement.restartIdentity && 'RESTART IDENTITY',
        statement.cascade && 'CASCADE',
      );
    case 'drop':
      return printDrop(statement);
    case 'comment': {
      const { object, name, column, text } = statement;
      return `COMMENT ON ${object.toUpperCase()} ${dotted(name.schema, name.name, column?.name)} IS ${quoteString(text)}`;
    }
    case 'createSchema':
      return words(printCreate('SCHEMA', statement), printIgnored(statement.ignored));
    case 'createIndex':
      return printCreateIndex(statement);
    case 'createView':
      return words(printCreate('VIEW', statement), nameList(statement.columns), 'AS', printer.query(statement.query));
    case 'createTrigger':
      return printCreateTrigger(statement);
    case 'createFunction':
    case 'createProcedure':
      return printCreateRoutine(statement);
    case 'createListener':
      return words(
        printCreate('ASYNCEVENTLISTENER', statement),
        `(${printOptions(LISTENER_OPTIONS, statement)})`,
        statement.serverGroups.length > 0 && `SERVER GROUPS ${nameList(statement.serverGroups)}`,
      );
    case 'createDiskStore': {
      const directories = commas(statement.directories, ({ path, maxMegabytes }) =>
        words(quoteString(path), maxMegabytes?.toString()),
      );
      return words(
        printCreate('DISKSTORE', statement),
        directories && `(${directories})`,
        printOptions(DISK_STORE_OPTIONS, statement),
      );
    }
    case 'createHdfsStore':
      return words(printCreate('HDFSSTORE', statement), printOptions(HDFS_STORE_OPTIONS, statement));
    default:
      return printAccessStatement(statement);
  }
}

function printCreate(
  object: string,
  head: { readonly name?: { readonly name: string }; readonly ifNotExists: boolean; readonly orReplace?: boolean },
): string {
  const { name, ifNotExists, orReplace } = head;
  return words('CREATE', orReplace && 'OR REPLACE', object, ifNotExists && 'IF NOT EXISTS', name && printName(name));
}

function printIgnored(ignored: readonly Identifier[]): string {
  return ignored.map(({ name }) => words(name.toUpperCase(), IGNORED_ARGUMENTS.get(name))).join(' ');
}

function printDrop({ object, names, ifExists, table, cascade }: Drop): string {
  return words(
    'DROP',
    object === 'listener' ? 'ASYNCEVENTLISTENER' : object.toUpperCase(),
    ifExists && 'IF EXISTS',
    commas(names, printName),
    table && `ON ${printName(table)}`,
    cascade && 'CASCADE',
  );
}

function printCreateIndex(index: CreateIndex): string {
  return words(
    printCreate(index.unique ? 'UNIQUE INDEX' : 'INDEX', index),
    `ON ${printName(index.table)}`,
    `(${commas(index.columns, ({ column, descending }) => words(printName(column), descending && 'DESC'))})`,
    printIgnoredParameters(index.ignored),
  );
}

function printCreateTrigger(trigger: CreateTrigger): string {
  const { oldAlias, newAlias, when } = trigger;
  const aliases = words(oldAlias && `OLD AS ${dotted(oldAlias)}`, newAlias && `NEW AS ${dotted(newAlias)}`);
  return words(
    printCreate('TRIGGER', trigger),
    `AFTER ${trigger.event.toUpperCase()}`,
    listAfter('OF', trigger.columns, printName),
    `ON ${printName(trigger.table)}`,
    aliases && `REFERENCING ${aliases}`,
    trigger.forEachRow ? 'FOR EACH ROW' : 'FOR EACH STATEMENT',
    when && `WHEN (${printer.expression(when)})`,
    printDataStatement(trigger.body),
  );
}

function printCreateRoutine(routine: CreateRoutine): string {
  const parameters = commas(routine.parameters, ({ mode, name, type }) =>
    words(mode.toUpperCase(), dotted(name), printType(type)),
  );
  return words(
    `${printCreate(routine.kind === 'createFunction' ? 'FUNCTION' : 'PROCEDURE', routine)}(${parameters})`,
    routine.returns && `RETURNS ${printType(routine.returns)}`,
    'LANGUAGE JAVASCRIPT',
    routine.returnsNullOnNullInput && 'RETURNS NULL ON NULL INPUT',
    printIgnored(routine.ignored),
    `EXTERNAL NAME ${quoteString(routine.externalName)}`,
  );
}

function printOptions<Options>(
  syntax: OptionSyntax<Options>,
  { options, ignored }: { readonly options: Options; readonly ignored: readonly Identifier[] },
): string {
  const given = (Object.keys(syntax.fields) as (keyof Options)[]).map((field) => {
    const value = (options[field] as Option<string | number | boolean> | undefined)?.value;
    const text = typeof value === 'string' ? quoteString(value) : String(value).toUpperCase();
    return value !== undefined && `${syntax.fields[field][0].toUpperCase()} ${text}`;
  });
  return words(...given, ignored.map(({ name }) => `${name.toUpperCase()} 0`).join(' '));
}
