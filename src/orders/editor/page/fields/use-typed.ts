import { useState } from 'preact/hooks';
import { isSame } from '../../is-same.js';

/**
 * Keeps what is being typed, such as `8.` on the way to `8.25`, for as long as it stands for `value`.
 * Gives that, and the function that takes the next keystroke.
 */
export function useTyped<Value, Typed>(
  value: Value,
  toTyped: (value: Value) => Typed,
  toValue: (typed: Typed) => Value,
  onChange: (value: Value) => void,
): [Typed, (typed: Typed) => void] {
  const [typed, setTyped] = useState(() => toTyped(value));
  const type = (next: Typed): void => {
    setTyped(next);
    onChange(toValue(next));
  };
  return [isSame(toValue(typed), value) ? typed : toTyped(value), type];
}
