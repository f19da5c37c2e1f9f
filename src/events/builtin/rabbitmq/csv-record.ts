/** A bare `\.` would end a COPY. */
const NEEDS_QUOTES = /[",\r\n]|^$|^\\\.$/;

/** One record as PostgreSQL's COPY reads it, without a line end: NULL is nothing, and an empty string is `""`. */
export function csvRecord(fields: readonly (string | null)[]): string {
  return fields
    .map((field) => (field !== null && NEEDS_QUOTES.test(field) ? `"${field.replaceAll('"', '""')}"` : (field ?? '')))
    .join(',');
}
