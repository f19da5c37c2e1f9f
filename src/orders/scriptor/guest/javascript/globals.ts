import { createObject } from '../objects/create-object.js';
import { SERVER } from '../objects/server.js';
import { toJavaScript } from './bridge.js';

/** JScript's way through a collection. */
class Enumerator {
  private readonly items: unknown[];
  private at = 0;

  constructor(collection: Iterable<unknown> = []) {
    this.items = [...collection];
  }

  atEnd(): boolean {
    return this.at >= this.items.length;
  }

  item(): unknown {
    return this.items[this.at];
  }

  moveFirst(): void {
    this.at = 0;
  }

  moveNext(): void {
    this.at++;
  }
}

/** Works with `new` too. */
function CreateObject(name: string): unknown {
  return toJavaScript(createObject(name));
}

export function installGlobals(): void {
  Object.assign(globalThis, { CreateObject, ActiveXObject: CreateObject, Enumerator, Server: toJavaScript(SERVER) });
}

/** Every run starts from one memory image, in which QuickJS's own generator would repeat itself. This is xorshift128. */
export function seedRandom(...seeds: number[]): void {
  let [a, b, c, d] = seeds;
  const next = (): number => {
    const mixed = a ^ (a << 11);
    [a, b, c, d] = [b, c, d, d ^ (d >>> 19) ^ mixed ^ (mixed >>> 8)];
    return d >>> 0;
  };
  Math.random = () => ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;
}
