export type OrderErrorKind = 'invalid' | 'notFound' | 'conflict';

/** A refusal that one line explains: bad input, a name that is not known, or a save that another has overtaken. */
export class OrderError extends Error {
  override readonly name = 'OrderError';

  constructor(
    message: string,
    readonly kind: OrderErrorKind = 'invalid',
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
