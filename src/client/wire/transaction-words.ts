// Enough of a look at a statement to tell whether it opens or ends a transaction, without loading the parser.
import { EXECUTE } from '../../protocol/requests.js';
import type { Call } from './call.js';

const COMMENT = /--.*|\/\*[\s\S]*?\*\//g;
const BEGIN = /^[\s;]*(begin|start\s+tran(saction)?)\b/i;
const END = /^[\s;]*(?:(commit|end)|rollback|abort)(\s+(work|tran|transaction))?(\s+and\s+no\s+chain)?[\s;]*$/i;
/** Longer text is some other statement. */
const MAX_LENGTH = 4096;

export function transactionWordOf({ request, sql }: Call): 'begin' | 'commit' | 'rollback' | undefined {
  if (request[0] !== EXECUTE || sql === undefined || sql.length > MAX_LENGTH) return undefined;
  const words = sql.replace(COMMENT, ' ');
  if (BEGIN.test(words)) return 'begin';
  const end = END.exec(words);
  if (end === null) return undefined;
  return end[1] === undefined ? 'rollback' : 'commit';
}
