const DESCRIPTIONS = new Map([
  [5, 'Invalid procedure call or argument'],
  [6, 'Overflow'],
  [7, 'Out of memory'],
  [9, 'Subscript out of range'],
  [11, 'Division by zero'],
  [13, 'Type mismatch'],
  [28, 'Out of stack space'],
  [94, 'Invalid use of Null'],
  [424, 'Object required'],
  [429, 'Cannot create the object'],
  [438, "Object doesn't support this property or method"],
  [450, 'Wrong number of arguments or invalid property assignment'],
  [451, 'Object not a collection'],
  [457, 'This key is already associated with an element of this collection'],
  [3021, 'Either BOF or EOF is True'],
  [3265, 'Item cannot be found in the collection'],
  [3704, 'Operation is not allowed when the object is closed'],
  [5017, 'Syntax error in regular expression'],
  [32811, 'Element not found'],
]);

/** COM's number for a failure that has no other. */
export const UNSPECIFIED = -2147467259;

/** A run-time error that a script can catch. `number` is VBScript's. */
export class Fault extends Error {
  constructor(
    readonly number: number,
    description = DESCRIPTIONS.get(number) ?? 'Unknown runtime error',
    readonly source = 'Scriptor',
  ) {
    super(description);
  }
}

/** VBScript's error of this number, with what it is about. */
export function fault(number: number, detail: string): Fault {
  return new Fault(number, `${DESCRIPTIONS.get(number)}: ${detail}`);
}
