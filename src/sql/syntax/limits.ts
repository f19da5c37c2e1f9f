/** In UTF-16 code units. */
export const MAX_STATEMENT_LENGTH = 64 * 1024 * 1024;

/** Bounds the memory of a tree, which the length of the text alone does not. */
export const MAX_TOKENS = 5_000_000;

/** Expressions, queries and joins inside one another. Code that recurses over a tree relies on this and the next. */
export const MAX_NESTING = 400;

/** Operators or joins that each take the result of the one before, as in `a + b + c`. AND, OR and UNION count once. */
export const MAX_CHAIN_LENGTH = 1500;

/** The PostgreSQL protocol counts parameters in 16 bits. */
export const MAX_PARAMETERS = 65_535;

/** In UTF-16 code units. */
export const MAX_NAME_LENGTH = 255;
