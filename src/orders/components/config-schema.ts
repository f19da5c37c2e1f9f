import { Dictionary, type JsonObject, type JsonValue, toPlain } from '../model/dictionary.js';
import { MAX_CENTS, toNumber } from '../model/money.js';
import { OrderError } from '../order-error.js';

/** One setting of a component: plain data, from which a form is drawn. */
export type ConfigField = {
  readonly name: string;
  readonly label: string;
  readonly help?: string;
} & (
  | {
      /** A `multiline` or `script` text has several lines. */
      readonly kind: 'text' | 'multiline' | 'script';
      readonly default: string;
      /** Empty text is refused, except in design mode. */
      readonly required?: boolean;
    }
  | {
      /** `cents` is a whole amount from 0, and `percent` is from 0 to 100, unless `min` or `max` says otherwise. */
      readonly kind: 'integer' | 'number' | 'cents' | 'percent';
      readonly default: number;
      readonly min?: number;
      readonly max?: number;
    }
  | { readonly kind: 'boolean'; readonly default: boolean }
  | { readonly kind: 'choice'; readonly default: string; readonly choices: readonly string[] }
  /** Names and values of the user's choosing. Text of `name=value` lines is accepted for it. */
  | { readonly kind: 'dictionary'; readonly default: JsonObject }
  /** Rows, each with a value for every column. */
  | { readonly kind: 'table'; readonly default: readonly JsonObject[]; readonly columns: readonly ConfigField[] }
);

const MAX_TABLE_ROWS = 1000;

/**
 * Gives every field its value in its own type, or its default. Names match in any letter case, and text such as a form
 * sends is converted. An unknown name or a bad value is an `OrderError`.
 */
export function readConfig(schema: readonly ConfigField[], values: object): JsonObject {
  const given = new Dictionary(values);
  const config = schema.map((field) => {
    const value = toPlain(given.get(field.name));
    given.delete(field.name);
    return [field.name, value === null ? field.default : readField(field, value)];
  });
  if (given.count > 0) {
    const known = schema.map(({ name }) => name).join(', ') || 'none';
    throw new OrderError(`there is no setting ${given.keys()[0]} (settings: ${known})`);
  }
  return Object.fromEntries(config);
}

function readField(field: ConfigField, value: JsonValue): JsonValue {
  const refuse = (expected: string): never => {
    throw new OrderError(`${field.name} must be ${expected}, not ${JSON.stringify(value).slice(0, 60)}`);
  };
  const word = typeof value === 'object' ? undefined : String(value).trim().toLowerCase();
  switch (field.kind) {
    case 'text':
      return word === undefined ? refuse('text') : String(value).trim();
    case 'multiline':
    case 'script':
      return word === undefined ? refuse('text') : String(value).replace(/\r\n?/g, '\n');
    case 'boolean':
      return word === 'true' || word === 'false' ? word === 'true' : refuse('true or false');
    case 'choice':
      return field.choices.find((choice) => choice.toLowerCase() === word) ?? refuse(field.choices.join(' or '));
    case 'dictionary':
      if (typeof value === 'string') return readPairs(value) ?? refuse('lines of name=value');
      return isObject(value) ? value : refuse('an object');
    case 'table':
      if (Array.isArray(value) && value.length <= MAX_TABLE_ROWS && value.every(isObject)) {
        return value.map((row) => readConfig(field.columns, row));
      }
      return refuse(`a list of at most ${MAX_TABLE_ROWS} objects`);
    default: {
      const isWhole = field.kind === 'integer' || field.kind === 'cents';
      const min = field.min ?? (field.kind === 'cents' || field.kind === 'percent' ? 0 : -MAX_CENTS);
      const max = field.max ?? (field.kind === 'percent' ? 100 : MAX_CENTS);
      const number = toNumber(value) ?? Number.NaN;
      if (number >= min && number <= max && (!isWhole || Number.isInteger(number))) return number;
      const range = `${min > -MAX_CENTS ? ` from ${min}` : ''}${max < MAX_CENTS ? ` up to ${max}` : ''}`;
      return refuse(`${field.kind === 'cents' ? 'whole cents' : isWhole ? 'a whole number' : 'a number'}${range}`);
    }
  }
}

function isObject(value: JsonValue): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function readPairs(text: string): JsonObject | undefined {
  const lines = text.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  if (!lines.every((line) => line.trim().indexOf('=') > 0)) return undefined;
  return Object.fromEntries(lines.map((line) => line.split(/=(.*)/s, 2).map((part) => part.trim())));
}
