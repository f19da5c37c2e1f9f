import { defaultValue, toLong } from '../values/convert.js';
import { fault } from '../values/fault.js';
import { typed, type Variant } from '../values/variant.js';
import { copy } from '../values/vb-array.js';
import { MemberObject, type Members } from './define-object.js';

/** `Commerce.SimpleList`, indexed from 0. */
export class ScriptList extends MemberObject {
  readonly typeName = 'SimpleList';

  constructor(readonly values: Variant[] = []) {
    super();
  }

  protected define(): Members {
    const { values } = this;
    const position = (index: Variant): number => {
      const at = toLong(index);
      if (at < 0 || at >= values.length) throw fault(9, `there is no index ${at} in a list of ${values.length}`);
      return at;
    };
    const item = ([index]: readonly Variant[]): Variant => values[position(index)];
    return {
      properties: { Count: { get: () => typed('Long', values.length) } },
      methods: {
        Item: item,
        Get: item,
        Add: ([value]) => void values.push(copy(defaultValue(value))),
        Delete: ([index]) => void values.splice(position(index), 1),
        Clear: () => void values.splice(0),
      },
      setters: { Item: ([index], value) => void values.splice(position(index), 1, value) },
      defaultMember: 'Item',
      elements: () => [...values],
    };
  }
}
