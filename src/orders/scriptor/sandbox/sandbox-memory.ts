import { MAX_MEMORY_LIMIT_MB, MIN_MEMORY_LIMIT_MB } from './limits.js';

const PAGE_BYTES = 65_536;
const MB = 1024 * 1024;
const RESERVE_MB = 4;

interface WasmMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}
declare const WebAssembly: { Memory: new (pages: { initial: number; maximum: number }) => WasmMemory };

/**
 * The memory of one QuickJS. The limit is set here, on the whole, because QuickJS's own does not count the sizes of
 * blocks when it is compiled to WebAssembly.
 */
export class SandboxMemory {
  readonly wasm = new WebAssembly.Memory({
    initial: (MIN_MEMORY_LIMIT_MB * MB) / PAGE_BYTES,
    maximum: ((MAX_MEMORY_LIMIT_MB + RESERVE_MB) * MB) / PAGE_BYTES,
  });
  /** An allocation has failed. */
  isExhausted = false;
  private limitBytes = MIN_MEMORY_LIMIT_MB * MB;
  private image = new Uint8Array();

  constructor() {
    const grow = this.wasm.grow.bind(this.wasm);
    this.wasm.grow = (pages) => {
      // Emscripten asks for more than it needs, and then for less, so only its last request tells.
      this.isExhausted = this.wasm.buffer.byteLength + pages * PAGE_BYTES > this.limitBytes;
      if (this.isExhausted) throw new RangeError('the memory limit is reached');
      return grow(pages);
    };
  }

  get hasGrown(): boolean {
    return this.wasm.buffer.byteLength > MIN_MEMORY_LIMIT_MB * MB;
  }

  /** Copies all that is in use. QuickJS must not be running. */
  takeImage(): void {
    const words = new Uint32Array(this.wasm.buffer);
    let end = words.length;
    while (words[end - 1] === 0) end--;
    // The allocator's last block ends in a header that is not zero. A page more is for safety.
    this.image = new Uint8Array(this.wasm.buffer.slice(0, end * 4 + PAGE_BYTES));
  }

  restoreImage(limitMb: number): void {
    new Uint8Array(this.wasm.buffer).set(this.image);
    this.limitBytes = limitMb * MB;
    this.isExhausted = false;
  }

  /** Makes room to describe a failure. */
  allowReserve(): void {
    this.limitBytes += RESERVE_MB * MB;
    this.isExhausted = false;
  }
}
