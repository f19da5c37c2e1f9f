/** A failure that one line explains. */
export class CommandError extends Error {
  override readonly name = 'CommandError';
}
