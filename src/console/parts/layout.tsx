// The frames that every page is made of.
import type { ComponentChildren, JSX } from 'preact';

interface Titled {
  readonly title: ComponentChildren;
  /** Under a page's title, and beside a card's. */
  readonly note?: ComponentChildren;
  readonly tools?: ComponentChildren;
  readonly children: ComponentChildren;
}

export type Tone = 'accent' | 'good' | 'warn' | 'bad' | '';

export function Page({ title, note, tools, children }: Titled): JSX.Element {
  return (
    <div class="page">
      <header class="page-head">
        <div>
          <h1>{title}</h1>
          <p>{note}</p>
        </div>
        <div class="tools">{tools}</div>
      </header>
      {children}
    </div>
  );
}

export function Card({ title, note, tools, children }: Titled): JSX.Element {
  return (
    <section class="card">
      <header class="card-head">
        <h2>{title}</h2>
        {note && <span class="muted">{note}</span>}
        <div class="tools">{tools}</div>
      </header>
      {children}
    </section>
  );
}

interface TileProps {
  readonly label: string;
  readonly value: string;
  readonly children: ComponentChildren;
}

export function Tile({ label, value, children }: TileProps): JSX.Element {
  return (
    <dl class="card tile">
      <dt>{label}</dt>
      <dd class="figure">{value}</dd>
      <dd class="muted">{children}</dd>
    </dl>
  );
}

interface MeterProps {
  /** From 0 to 1, as are the marks. */
  readonly share: number;
  readonly tone?: Tone;
  readonly marks?: readonly number[];
}

/** It pictures a figure that stands beside it in words. */
export function Meter({ share, tone = '', marks = [] }: MeterProps): JSX.Element {
  return (
    <span class={`meter ${tone}`} aria-hidden="true">
      <span style={{ width: `${Math.min(share || 0, 1) * 100}%` }} />
      {marks.map((mark) => (
        <i key={mark} style={{ left: `${mark * 100}%` }} />
      ))}
    </span>
  );
}
