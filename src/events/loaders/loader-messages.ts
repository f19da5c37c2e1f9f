import type { ExternalValue } from '../../sql/types/external-value.js';
import type { ColumnNames } from './built-in-loader.js';

export interface LoaderSettings {
  readonly path: string;
  readonly isBuiltIn: boolean;
  readonly params: string;
}

export type LoaderRequest =
  /** Loads the module without calling `init`. */
  | { readonly kind: 'check' }
  | {
      readonly kind: 'load';
      readonly schema: string;
      readonly table: string;
      readonly key: readonly ExternalValue[];
      readonly columns: ColumnNames;
    }
  | { readonly kind: 'close' };

export type ToLoader = LoaderRequest & { readonly id: number };

export type FromLoader =
  | { readonly kind: 'done'; readonly id: number; readonly value: unknown }
  /** `reason` reads on from the loader's name. With `isFatal`, the thread can serve no other request. */
  | { readonly kind: 'failed'; readonly id: number; readonly reason: string; readonly isFatal: boolean }
  | { readonly kind: 'log'; readonly level: 'info' | 'warn' | 'error'; readonly message: string };
