/** An error's message. Node gives none when a host has several addresses and all of them fail. */
export function networkErrorText(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(networkErrorText).join('; ');
  return error instanceof Error ? error.message : String(error);
}
