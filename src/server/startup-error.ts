/** Why a server could not start. The message is one line that an operator can act on. */
export class StartupError extends Error {
  override readonly name = 'StartupError';
}
