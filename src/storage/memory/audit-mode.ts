/**
 * With GRIDD_AUDIT_MEMORY=1, which the tests set, reading a freed slot fails at once, and closing a table or
 * the server fails if memory was leaked. A double free, or a read of a freed cell, fails in any mode.
 *
 * Functions that deal in off-heap references (buffers, slots, cells and versions) carry one of three TSDoc tags:
 *
 * | Tag | Meaning |
 * | --- | --- |
 * | `@retained` | The caller now owns the reference that is returned, and must pass it to a `@released` function. |
 * | `@released` | The function frees the reference, which must not be used again. |
 * | `@unretained` | The reference that is returned is only lent. The tag says until when. |
 */
export function isAuditing(): boolean {
  return process.env.GRIDD_AUDIT_MEMORY === '1';
}
