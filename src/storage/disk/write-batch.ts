import { ByteWriter } from './byte-writer.js';

const PUT = 1;
const REMOVE = 2;

/**
 * Puts and removals that reach a file together or not at all, packed in one buffer that can be handed
 * to another thread. Each is a kind, a sized key and a sized value. Callers on hot paths write the key
 * and the value straight into `out`, between `begin`, `beginValue` and `end`.
 */
export class WriteBatch {
  readonly out = new ByteWriter(1024);
  private start = 0;

  get sizeBytes(): number {
    return this.out.length;
  }

  begin(kind: 'put' | 'remove'): void {
    this.out.uint8(kind === 'put' ? PUT : REMOVE);
    this.start = this.out.beginSized();
  }

  beginValue(): void {
    this.out.endSized(this.start);
    this.start = this.out.beginSized();
  }

  end(): void {
    this.out.endSized(this.start);
  }

  /** A null value removes the key. */
  set(key: Uint8Array, value: Uint8Array | null): void {
    this.begin(value === null ? 'remove' : 'put');
    this.out.raw(key);
    this.beginValue();
    if (value !== null) this.out.raw(value);
    this.end();
  }
}

/** Calls `apply` for each entry of a batch's bytes, with a null value for a removal. */
export function forEachWrite(bytes: Uint8Array, apply: (key: Uint8Array, value: Uint8Array | null) => void): void {
  const { buffer, byteOffset } = bytes;
  const view = new DataView(buffer, byteOffset, bytes.length);
  for (let at = 0; at < bytes.length; ) {
    const keyBytes = view.getUint32(at + 1);
    const valueAt = at + 9 + keyBytes;
    const valueBytes = view.getUint32(valueAt - 4);
    const value = bytes[at] === PUT ? new Uint8Array(buffer, byteOffset + valueAt, valueBytes) : null;
    apply(new Uint8Array(buffer, byteOffset + at + 5, keyBytes), value);
    at = valueAt + valueBytes;
  }
}
