import type { JSX } from 'preact';
import type { JsonValue } from '../../../model/dictionary.js';
import { Icon, IconButton } from '../controls/icon.js';
import { useTyped } from './use-typed.js';

interface Props {
  readonly label: string;
  readonly value: JsonValue;
  onChange(value: JsonValue): void;
}

type Pairs = readonly (readonly [string, JsonValue])[];

/** A value that is not text keeps its type until it is typed over. */
export function DictionaryControl({ label, value, onChange }: Props): JSX.Element {
  const [pairs, type] = useTyped<JsonValue, Pairs>(
    value,
    (values) => (typeof values === 'object' ? Object.entries(values ?? {}) : []),
    (typed) => Object.fromEntries(typed.filter(([name]) => name.trim()).map(([name, part]) => [name.trim(), part])),
    onChange,
  );
  const names = pairs.map(([name]) => name.trim().toLowerCase());
  const twice = names.find((name, at) => name !== '' && names.indexOf(name) !== at);
  return (
    <div class="rows">
      {pairs.length > 0 && (
        <table aria-label={label}>
          <tbody>
            {pairs.map(([name, part], at) => (
              <tr>
                <td>
                  <input
                    aria-label={`Name ${at + 1}`}
                    placeholder="Name"
                    value={name}
                    onInput={(event) => type(pairs.with(at, [event.currentTarget.value, part]))}
                  />
                </td>
                <td>
                  <input
                    aria-label={`Value ${at + 1}`}
                    placeholder="Value"
                    value={typeof part === 'string' ? part : JSON.stringify(part)}
                    onInput={(event) => type(pairs.with(at, [name, event.currentTarget.value]))}
                  />
                </td>
                <td>
                  <IconButton
                    icon="close"
                    label={`Remove value ${at + 1}`}
                    onClick={() => type(pairs.toSpliced(at, 1))}
                  />
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {twice && <small class="complaint">The name {twice} is given twice.</small>}
      <button type="button" class="button small" onClick={() => type([...pairs, ['', '']])}>
        <Icon name="plus" /> Add a value
      </button>
    </div>
  );
}
