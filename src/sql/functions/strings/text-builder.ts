import { checkBuiltLength } from '../../types/strings/string-length.js';

const PIECES_PER_CHUNK = 4096;

/** Joins any number of small pieces within the length limit. `+=` would keep a heap object for each of them. */
export class TextBuilder {
  private joined = '';
  private pieces: string[] = [];
  private length = 0;

  append(piece: string): void {
    this.length += piece.length;
    checkBuiltLength(this.length);
    if (this.pieces.push(piece) >= PIECES_PER_CHUNK) this.build();
  }

  /** More may be appended afterwards. */
  build(): string {
    this.joined += this.pieces.join('');
    this.pieces = [];
    return this.joined;
  }
}
