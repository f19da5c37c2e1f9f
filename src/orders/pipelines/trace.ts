import type { ErrorLevel } from '../components/component.js';
import { cardHider, HIDDEN, hideCardIn } from '../model/card-data.js';
import { Dictionary, isCardKey, type JsonValue, type OrderValue, toPlain } from '../model/dictionary.js';
import { SimpleList } from '../model/simple-list.js';

/** `before` is absent for a value that was added, and `after` for one that was removed. Card data is hidden. */
export interface Change {
  /** Such as `_total_total` or `items[0]._product_name`. */
  readonly key: string;
  readonly before?: JsonValue;
  readonly after?: JsonValue;
}

export interface TraceStep {
  readonly pipeline: string;
  readonly stage: string;
  /** Its place in the stage, from 0. */
  readonly index: number;
  readonly component: string;
  readonly label?: string;
  readonly level: ErrorLevel;
  readonly durationMs: number;
  readonly changes: readonly Change[];
}

/** Notes what an order holds now. The function that it gives says what has changed since. */
export function watchChanges(order: Dictionary): () => Change[] {
  const before = new Dictionary(order);
  return () => {
    const hiders = [cardHider(before), cardHider(order)];
    const show = (value: OrderValue, isSecret: boolean): JsonValue => {
      const plain = isSecret ? HIDDEN : toPlain(value, (key) => !isCardKey(key));
      return hiders.reduce((shown, hide) => hideCardIn(shown, hide), plain);
    };
    return Array.from(differences(before, order, '', false), ({ key, was, now, isSecret }) => ({
      key,
      ...(was !== null && { before: show(was, isSecret) }),
      ...(now !== null && { after: show(now, isSecret) }),
    }));
  };
}

interface Difference {
  readonly key: string;
  readonly was: OrderValue;
  readonly now: OrderValue;
  readonly isSecret: boolean;
}

function* differences(was: OrderValue, now: OrderValue, key: string, isSecret: boolean): Generator<Difference> {
  if (was instanceof Dictionary && now instanceof Dictionary) {
    for (const name of [...now.keys(), ...was.keys().filter((gone) => !now.has(gone))]) {
      yield* differences(was.get(name), now.get(name), key ? `${key}.${name}` : name, isSecret || isCardKey(name));
    }
  } else if (was instanceof SimpleList && now instanceof SimpleList) {
    const [earlier, later] = [[...was], [...now]];
    for (let index = 0; index < Math.max(earlier.length, later.length); index++) {
      yield* differences(earlier[index] ?? null, later[index] ?? null, `${key}[${index}]`, isSecret);
    }
  } else if (was !== now) {
    yield { key, was, now, isSecret };
  }
}
