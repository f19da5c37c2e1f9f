import { createObject } from '../objects/create-object.js';
import { SERVER } from '../objects/server.js';
import { ERR } from './err.js';
import type { BuiltIn, BuiltIns } from './functions/built-in.js';
import { DATE_FUNCTIONS } from './functions/date-functions.js';
import { NUMBER_FUNCTIONS } from './functions/number-functions.js';
import { TEXT_FUNCTIONS } from './functions/text-functions.js';
import { TYPE_FUNCTIONS } from './functions/type-functions.js';

const OBJECTS: BuiltIns = {
  CreateObject: [1, 1, createObject],
  Err: [0, 0, () => ERR],
  Server: [0, 0, () => SERVER],
};

/** By name in lower case. */
export const BUILT_INS: ReadonlyMap<string, BuiltIn> = new Map(
  [TYPE_FUNCTIONS, TEXT_FUNCTIONS, NUMBER_FUNCTIONS, DATE_FUNCTIONS, OBJECTS]
    .flatMap((functions) => Object.entries(functions))
    .map(([name, builtIn]) => [name.toLowerCase(), builtIn]),
);
