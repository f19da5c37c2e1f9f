import type { JSX } from 'preact';

export function Brand(): JSX.Element {
  return (
    <span class="brand">
      <img src="console/icon.svg" alt="" width="26" height="26" />
      gridd
    </span>
  );
}
