/** The largest WebSocket message that a client may send. */
export const MAX_MESSAGE_BYTES = 32 * 1024 * 1024;

/** The most MessagePack values in a client's message. One byte can decode to an object, so bytes alone bound too little. */
export const MAX_MESSAGE_VALUES = 1024 * 1024;

/** How deep arrays and maps may nest in any message. */
export const MAX_MESSAGE_DEPTH = 16;

/** Statement slots of one connection, numbered from 0. */
export const STATEMENT_SLOTS = 256;

/** The longest text in a slot, in UTF-16 code units. Longer statements travel with each request. */
export const MAX_SLOT_TEXT_LENGTH = 16_384;

export const MAX_OPEN_CURSORS = 64;

/** The most rows that one request may ask of a cursor. */
export const MAX_PAGE_ROWS = 100_000;

/** The most entries of one BATCH request that may fail without ending the batch. */
export const MAX_BATCH_FAILURES = 16_384;

/** The most that the rows in the reply to one BATCH request may weigh; see `weigh`. */
export const MAX_BATCH_ROWS_WEIGHT = 128 * 1024 * 1024;
