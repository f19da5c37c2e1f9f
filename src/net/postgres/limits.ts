const MIB = 1024 * 1024;

/** A Query, Parse or Bind message. */
export const MAX_MESSAGE_BYTES = 32 * MIB;
/** The start-up packet, and the messages that hold no more than a name. */
export const MAX_SMALL_MESSAGE_BYTES = 10_000;
/** The socket is not read while this much waits its turn. */
export const MAX_UNREAD_BYTES = MIB;
/** No more is computed for a client while this much waits to be sent to it. */
export const MAX_UNSENT_BYTES = 64 * 1024;

export const STARTUP_TIMEOUT_MS = 30_000;

/** The protocol counts parameters in 16 bits. */
export const MAX_PARAMETERS = 65_535;

/** What one connection may hold by name. The bytes are those of the Parse or Bind messages. */
export const STATEMENT_LIMITS = { maxCount: 10_000, maxBytes: 64 * MIB };
export const PORTAL_LIMITS = { maxCount: 1_000, maxBytes: 64 * MIB };
