import type { Aggregate } from '../../../sql/functions/aggregates.js';
import type { Column } from './column.js';

export type FrameBound =
  | { readonly kind: 'unbounded' | 'currentRow' }
  /** For RANGE, `limit` is the sort key moved by the offset; otherwise it is the offset itself. */
  | { readonly kind: 'preceding' | 'following'; readonly offset: Column; readonly limit: Column };

export interface Frame {
  readonly unit: 'rows' | 'range' | 'groups';
  readonly start: FrameBound;
  readonly end: FrameBound;
  readonly exclude: 'none' | 'currentRow' | 'group' | 'ties';
  /** For RANGE with an offset: the sort key in the type of the limits. */
  readonly rangeKey?: Column;
}

export type WindowFunctionName =
  | 'row_number'
  | 'rank'
  | 'dense_rank'
  | 'percent_rank'
  | 'cume_dist'
  | 'ntile'
  | 'lag'
  | 'lead'
  | 'first_value'
  | 'last_value'
  | 'nth_value';

/** One use of a window function. All that it reads has been computed into columns. */
export interface WindowCall {
  readonly column: Column;
  readonly name: string;
  readonly target: WindowFunctionName | Aggregate;
  readonly args: readonly Column[];
  readonly filter: Column | undefined;
  readonly frame: Frame;
}
