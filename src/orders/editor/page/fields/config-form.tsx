import type { JSX } from 'preact';
import { useId } from 'preact/hooks';
import { type ConfigField, readConfig } from '../../../components/config-schema.js';
import type { JsonObject, JsonValue } from '../../../model/dictionary.js';
import { messageOf } from '../../../order-error.js';
import { FieldControl } from './field-control.js';

interface Props {
  readonly schema: readonly ConfigField[];
  readonly config: JsonObject;
  onChange(config: JsonObject, field: string): void;
}

/** Draws a form from a schema. It knows no component by name. */
export function ConfigForm({ schema, config, onChange }: Props): JSX.Element {
  const formId = useId();
  return (
    <div class="form">
      {schema.map((field) => {
        const id = `${formId}-${field.name}`;
        const value = config[field.name] ?? field.default;
        const complaint = complaintAbout(field, value);
        return (
          <div key={field.name} class={`field ${field.kind}-field`}>
            <label for={id}>{field.label}</label>
            <FieldControl
              {...{ field, value }}
              attributes={{
                id,
                'aria-label': field.label,
                'aria-describedby': `${id}-help`,
                'aria-invalid': !!complaint,
              }}
              onChange={(next) => onChange({ ...config, [field.name]: next }, field.name)}
            />
            <small id={`${id}-help`} class={complaint ? 'complaint' : ''}>
              {complaint ?? field.help}
            </small>
          </div>
        );
      })}
    </div>
  );
}

/** By the rules that the server applies. */
function complaintAbout(field: ConfigField, value: JsonValue): string | undefined {
  try {
    const read = readConfig([field], { [field.name]: value })[field.name];
    return 'required' in field && field.required && read === '' ? `${field.label} is required.` : undefined;
  } catch (error) {
    return messageOf(error).replace(new RegExp(`^${field.name.replace(/\W/g, '.')} must`), 'It must');
  }
}
