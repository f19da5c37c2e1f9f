import { SqlError } from '../../sql-error.js';
import { MAX_CHAIN_LENGTH, MAX_NESTING } from '../limits.js';

/**
 * Keeps a tree shallow enough to recurse over. A tree grows downwards when the parser recurses, and upwards when a
 * loop wraps what it has parsed so far, as for `a + b + c`. Both are limited along every path.
 */
export class DepthGauge {
  private nesting = 0;
  /** The most wrappings on any path through what has been parsed since the last `enter`. */
  private chainLength = 0;

  /** Call before recursing, and pass the result to `leave`. */
  enter(position: number): number {
    if (++this.nesting > MAX_NESTING) {
      throw new SqlError('54001', `the statement is nested more than ${MAX_NESTING} levels deep`, { position });
    }
    const outerChainLength = this.chainLength;
    this.chainLength = 0;
    return outerChainLength;
  }

  leave(outerChainLength: number): void {
    this.nesting--;
    if (outerChainLength > this.chainLength) this.chainLength = outerChainLength;
  }

  /** Call after wrapping what has been parsed since the last `enter` in another node. */
  extendChain(position: number): void {
    if (++this.chainLength > MAX_CHAIN_LENGTH) {
      throw new SqlError('54001', `the statement chains more than ${MAX_CHAIN_LENGTH} operators or joins`, {
        position,
      });
    }
  }
}
