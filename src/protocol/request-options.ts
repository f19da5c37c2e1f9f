import { ProtocolError } from './protocol-error.js';
import { BATCH, DESCRIBE, EXECUTE, type ParameterSet } from './requests.js';

const MAX_TIMEOUT_MS = 0x7fff_ffff;
export const MAX_TYPE_LENGTH = 64;

/** The optional last field of DESCRIBE, EXECUTE and BATCH. docs/protocol.md says what each means. */
export interface RequestOptions {
  readonly timeoutMs?: number;
  readonly types?: readonly (string | null)[];
  readonly parameters?: ParameterSet;
  readonly lenient?: boolean;
  readonly keepTransaction?: boolean;
  readonly translate?: boolean;
  readonly gridSql?: boolean;
  readonly onFailure?: 'report' | 'skip';
  readonly oneRow?: boolean;
}

interface Rule {
  readonly requests: readonly number[];
  accepts(value: unknown): boolean;
}

const isBoolean = (value: unknown): boolean => typeof value === 'boolean';
const isType = (type: unknown): boolean =>
  type === null || (typeof type === 'string' && type.length <= MAX_TYPE_LENGTH);

const RULES: ReadonlyMap<unknown, Rule> = new Map<keyof RequestOptions, Rule>([
  ['timeoutMs', { requests: [EXECUTE, BATCH], accepts: isTimeout }],
  ['types', { requests: [DESCRIBE, EXECUTE, BATCH], accepts: (value) => Array.isArray(value) && value.every(isType) }],
  ['parameters', { requests: [DESCRIBE], accepts: (value) => Array.isArray(value) || value instanceof Map }],
  ['lenient', { requests: [DESCRIBE], accepts: isBoolean }],
  ['keepTransaction', { requests: [DESCRIBE], accepts: isBoolean }],
  ['translate', { requests: [DESCRIBE], accepts: isBoolean }],
  ['gridSql', { requests: [DESCRIBE, EXECUTE, BATCH], accepts: isBoolean }],
  ['onFailure', { requests: [BATCH], accepts: (value) => value === 'report' || value === 'skip' }],
  ['oneRow', { requests: [BATCH], accepts: isBoolean }],
]);

function isTimeout(value: unknown): boolean {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) <= MAX_TIMEOUT_MS;
}

/** An unknown option is refused: the client would otherwise rely on something that is not done. */
export function toRequestOptions(requestType: number, field: unknown): RequestOptions {
  if (!(field instanceof Map)) throw new ProtocolError('the options of a request must be a map');
  for (const [key, value] of field) {
    const rule = RULES.get(key);
    if (!rule?.requests.includes(requestType) || !rule.accepts(value)) {
      throw new ProtocolError(`a request of type ${requestType} has an unknown or invalid option`);
    }
  }
  return Object.fromEntries(field);
}
