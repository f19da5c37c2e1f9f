import type { JSX } from 'preact';

/** Asks for a new pipeline's name, as the form's field `name`. */
export function NameField(): JSX.Element {
  return (
    <label class="field">
      <span>Name</span>
      <input name="name" required maxLength={64} pattern="[A-Za-z0-9][\w.\-]*" autocomplete="off" autofocus />
      <small>Letters, digits, dots and dashes.</small>
    </label>
  );
}
