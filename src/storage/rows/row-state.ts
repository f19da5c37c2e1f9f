// The bits of the byte that each slot has at the start of its chunk.

export const KIND_MASK = 3;
export const FREE = 0;
/** A row that every snapshot sees as it stands. */
export const PLAIN = 1;
/** A row whose visibility depends on its versions. */
export const VERSIONED = 2;
/** An earlier image of a row, owned by one of that row's versions. */
export const SHADOW = 3;

/** The row's newest change deleted it. Its last values stay in place. */
export const DELETED = 4;
/** The overflow file has a copy of the row, which may be out of date. */
export const HAS_COPY = 8;
/** That copy is up to date. */
export const CLEAN = 16;
/** A persistent row's time of last use is newer than the one on disk, or is on its way there. */
export const TOUCHED = 32;
export const SAVING = 64;
