const MIB = 1024 * 1024;

/** The start-up packet, and the messages that hold no more than a name. */
export const MAX_SMALL_MESSAGE_BYTES = 10_000;
/** The socket is not read while this much waits its turn. */
export const MAX_UNREAD_BYTES = MIB;
/** Output is sent once there is this much of it. */
export const MAX_UNSENT_BYTES = 64 * 1024;

/** The protocol counts parameters in 16 bits. */
export const MAX_PARAMETERS = 65_535;

/** The Parse messages of the statements that one connection holds by name, and the Bind messages of its portals. */
export const MAX_NAMED_BYTES = 64 * MIB;
