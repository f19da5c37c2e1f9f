import { SqlError } from '../../../sql/sql-error.js';

export interface NamedObject {
  readonly sizeBytes: number;
  close?(): void;
}

export interface ObjectKind {
  readonly noun: string;
  readonly missingCode: string;
  readonly duplicateCode: string;
  readonly maxCount: number;
  readonly maxBytes: number;
}

/**
 * One connection's statements, or its portals. The object with the empty name is replaced by the next one
 * and is outside the limits; the others last until they are removed. Removing an object closes it.
 */
export class NamedObjects<T extends NamedObject> {
  private unnamed: T | undefined;
  private readonly named = new Map<string, T>();
  private namedBytes = 0;

  constructor(private readonly kind: ObjectKind) {}

  has(name: string): boolean {
    return this.named.has(name);
  }

  find(name: string): T | undefined {
    return name === '' ? this.unnamed : this.named.get(name);
  }

  get(name: string): T {
    const object = this.find(name);
    if (!object) throw new SqlError(this.kind.missingCode, `${this.kind.noun} "${name}" does not exist`);
    return object;
  }

  add(name: string, object: T): void {
    if (name === '') {
      this.unnamed?.close?.();
      this.unnamed = object;
      return;
    }
    const { noun, duplicateCode, maxCount, maxBytes } = this.kind;
    if (this.named.has(name)) throw new SqlError(duplicateCode, `${noun} "${name}" already exists`);
    if (this.named.size >= maxCount || this.namedBytes + object.sizeBytes > maxBytes) {
      throw new SqlError('54000', `a connection may hold ${maxCount} ${noun}s, of ${maxBytes} bytes in all`, {
        hint: 'Close those that are no longer needed.',
      });
    }
    this.named.set(name, object);
    this.namedBytes += object.sizeBytes;
  }

  /** A name that is not there is no error. */
  remove(name: string): void {
    if (name === '') {
      this.unnamed?.close?.();
      this.unnamed = undefined;
      return;
    }
    const object = this.named.get(name);
    if (!object) return;
    this.named.delete(name);
    this.namedBytes -= object.sizeBytes;
    object.close?.();
  }

  removeNamed(): void {
    if (this.named.size > 0) for (const name of this.named.keys()) this.remove(name);
  }

  removeAll(): void {
    this.remove('');
    this.removeNamed();
  }
}
