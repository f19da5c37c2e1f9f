import type { JSX } from 'preact';
import type { ConfigField } from '../../../components/config-schema.js';
import type { JsonObject, JsonValue } from '../../../model/dictionary.js';
import { toNumber } from '../../../model/money.js';
import { Icon, IconButton } from '../controls/icon.js';
import { usePalette } from '../palette.js';
import { CodeField } from './code-field.js';
import { DictionaryControl } from './dictionary-control.js';
import { useTyped } from './use-typed.js';

interface Props<Field = ConfigField> {
  readonly field: Field;
  readonly value: JsonValue;
  readonly attributes: {
    readonly id?: string;
    readonly 'aria-label': string;
    readonly 'aria-describedby'?: string;
    readonly 'aria-invalid'?: boolean;
  };
  onChange(value: JsonValue): void;
}

type TextEvent = JSX.TargetedEvent<HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement>;

export function defaultsOf(schema: readonly ConfigField[]): JsonObject {
  return Object.fromEntries(schema.map((field) => [field.name, field.default]));
}

export function FieldControl(props: Props): JSX.Element {
  const { field, value, attributes, onChange } = props;
  const text = {
    ...attributes,
    value: String(value),
    onInput: (event: TextEvent) => onChange(event.currentTarget.value),
  };
  switch (field.kind) {
    case 'text':
      return <input {...text} spellcheck={false} autocomplete="off" />;
    case 'multiline':
      return <textarea {...text} rows={4} />;
    case 'script':
      return <CodeField label={attributes['aria-label']} value={String(value)} onChange={onChange} />;
    case 'boolean':
      return (
        <input {...attributes} type="checkbox" checked={value === true} onChange={() => onChange(value !== true)} />
      );
    case 'choice':
      return (
        <select {...text}>
          {field.choices.map((choice) => (
            <option value={choice}>{choice}</option>
          ))}
        </select>
      );
    case 'dictionary':
      return <DictionaryControl label={attributes['aria-label']} value={value} onChange={onChange} />;
    case 'table':
      return <TableControl {...props} field={field} />;
    default:
      return <NumberControl {...props} />;
  }
}

function NumberControl({ field, value, attributes, onChange }: Props): JSX.Element {
  const { data } = usePalette();
  const [text, type] = useTyped<JsonValue, string>(value, String, (typed) => toNumber(typed) ?? typed, onChange);
  const amount = Number.isInteger(value) ? ` = ${data.money(Number(value))}` : '';
  return (
    <span class="with-unit">
      <input {...attributes} inputMode="decimal" value={text} onInput={(event) => type(event.currentTarget.value)} />
      {field.kind === 'percent' && <span>%</span>}
      {field.kind === 'cents' && <span>cents{amount}</span>}
    </span>
  );
}

function TableControl({ field, value, onChange }: Props<ConfigField & { kind: 'table' }>): JSX.Element {
  const rows: readonly JsonObject[] = Array.isArray(value) ? value : [];
  return (
    <div class="rows">
      {rows.length > 0 && (
        <table aria-label={field.label}>
          <thead>
            <tr>
              {field.columns.map(({ label, help }) => (
                <th title={help}>{label}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row, at) => (
              <tr>
                {field.columns.map((column) => (
                  <td>
                    <FieldControl
                      field={column}
                      value={row?.[column.name] ?? column.default}
                      attributes={{ 'aria-label': `${column.label}, row ${at + 1}` }}
                      onChange={(next) => onChange(rows.with(at, { ...row, [column.name]: next }))}
                    />
                  </td>
                ))}
                <td>
                  <IconButton
                    icon="close"
                    label={`Remove row ${at + 1}`}
                    onClick={() => onChange(rows.toSpliced(at, 1))}
                  />
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      <button type="button" class="button small" onClick={() => onChange([...rows, defaultsOf(field.columns)])}>
        <Icon name="plus" /> Add a row
      </button>
    </div>
  );
}
