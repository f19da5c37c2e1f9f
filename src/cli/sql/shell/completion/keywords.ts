// The words that completion offers, by where they can stand.

function words(list: string): readonly string[] {
  return list.trim().split(/\s+/);
}

export const STATEMENT_WORDS = words(`
  alter autocommit begin call comment commit connect copy create deallocate delete describe drop execute exit explain
  help insert prepare put quit release rename reset rollback run savepoint select set show timing truncate update values
  with
`);

/** Those that can start an expression. */
export const OPERAND_WORDS = words(`
  all any array avg case cast coalesce count current_date current_timestamp default distinct exists extract false
  interval max min not null nullif select sum true
`);

/** Those that can follow a name or a value in a query or a write. */
export const CLAUSE_WORDS = words(`
  and as asc between conflict cross default desc do else end except fetch first for from full group having ilike in
  inner intersect is join last left like limit natural not nothing nulls offset on only or order outer over partition
  returning right rows select set then union update using values when where
`);

export const DEFINITION_WORDS = words(`
  action add alter always as asynceventlistener asynchronous batchsize batchtimeinterval bigint blob boolean buckets by
  cascade char check clob colocate column constraint criteria date decimal default destroy diskstore double drop entry
  evict evictaction eviction exists expire foreign frequency generated hdfsstore identity idletime if incoming
  initparams integer interval json key listenerclass lrucount lruheappercent lrumemsize manualstart not null numeric
  offheap on overflow partition persistent precision primary range real redundancy references rename replicate select
  set smallint synchronous text time timestamp timetolive unique uuid varchar with
`);

const OBJECT_WORDS = words('asynceventlistener diskstore function hdfsstore index procedure schema table trigger view');

/** Words that only a few others can follow. */
export const FOLLOWERS: ReadonlyMap<string, readonly string[]> = new Map([
  ['autocommit', words('on off')],
  ['timing', words('on off')],
  ['connect', words('client')],
  ['create', [...OBJECT_WORDS, 'unique']],
  ['drop', [...OBJECT_WORDS, 'column', 'constraint', 'default', 'not']],
  ['alter', words('table column')],
  ['delete', words('from cascade restrict')],
  ['insert', words('into')],
  ['put', words('into')],
  ['group', words('by')],
  ['order', words('by')],
  ['primary', words('key')],
  ['foreign', words('key')],
  ['explain', words('analyze select insert update delete')],
]);
