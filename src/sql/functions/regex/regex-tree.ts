export type CharacterTest = (codePoint: number) => boolean;

/** Holds or not at an offset in the text, and consumes nothing. */
export type Assertion = (text: string, offset: number) => boolean;

export type RegexNode =
  /** `cost` counts the ranges that the test tries, where there are several. */
  | { readonly kind: 'character'; readonly test: CharacterTest; readonly cost?: number }
  | { readonly kind: 'assertion'; readonly holds: Assertion }
  | { readonly kind: 'sequence' | 'choice'; readonly parts: readonly RegexNode[] }
  /** Numbered from 1. */
  | { readonly kind: 'group'; readonly number: number; readonly body: RegexNode }
  | {
      readonly kind: 'repeat';
      readonly body: RegexNode;
      readonly min: number;
      readonly max: number;
      readonly isLazy: boolean;
    };

export interface RegexOptions {
  readonly ignoresCase: boolean;
  /** `^` and `$` match at line ends, and `.` and `[^…]` do not cross them. */
  readonly isLineBased: boolean;
}
