import { CONTINUING_WORDS, RESERVED_WORDS } from '../../sql/syntax/lexer/keywords.js';

/** The words that are coloured and completed. Those that are common as column names are left out. */
export const KEYWORDS: readonly string[] = [
  ...RESERVED_WORDS,
  ...CONTINUING_WORDS,
  ...`add admin alter always analyze asynceventlistener asynchronous batchsize begin buckets by call cascade colocate commit
  conflict criteria delete destroy diskstore drop entry evictaction eviction exists expire explain filter function
  generated hdfsstore identity idletime if index initparams insert key listenerclass lrucount lruheappercent lrumemsize
  manualstart maxpartsize nothing over overflow partition password persistent procedure put recursive redundancy
  replicate revoke rollback savepoint schema show synchronous timetolive trigger truncate update values view`.split(
    /\s+/,
  ),
];

export const TYPE_WORDS: readonly string[] = `bigint blob boolean char character clob date decimal double int integer
  interval json numeric precision real smallint text time timestamp timestamptz uuid varchar varying`.split(/\s+/);
