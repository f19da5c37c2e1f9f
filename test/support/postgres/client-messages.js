// The messages of a PostgreSQL client as bytes, built apart from the server's code so that each checks the other.

export const BINARY = 1;
export const VERSION_3 = 3 << 16;

export function int16(value) {
  return Buffer.from([value >> 8, value]);
}

export function int32(value) {
  return Buffer.from([value >> 24, value >> 16, value >> 8, value]);
}

export function string(text) {
  return Buffer.concat([Buffer.from(text), Buffer.of(0)]);
}

function list(items, encode) {
  return Buffer.concat([int16(items.length), ...items.map(encode)]);
}

/** A start-up packet if `type` is empty. */
export function message(type, ...fields) {
  const body = Buffer.concat(fields);
  return Buffer.concat([Buffer.from(type), int32(body.length + 4), body]);
}

export function startup(parameters, version = VERSION_3) {
  return message('', int32(version), ...Object.entries(parameters).flat().map(string), string(''));
}

export const SSL_REQUEST = message('', int32(80877103));
export const GSS_REQUEST = message('', int32(80877104));
export const SYNC = message('S');
export const FLUSH = message('H');
export const TERMINATE = message('X');

export function cancelRequest(processId, secretKey) {
  return message('', int32(80877102), int32(processId), int32(secretKey));
}

export function query(sql) {
  return message('Q', string(sql));
}

export function parse(sql, { name = '', types = [] } = {}) {
  return message('P', string(name), string(sql), list(types, int32));
}

/** Each value is a string, a Buffer or null. */
export function bind(values = [], { portal = '', statement = '', formats = [], resultFormats = [] } = {}) {
  const field = (value) =>
    value === null ? int32(-1) : Buffer.concat([int32(Buffer.byteLength(value)), Buffer.from(value)]);
  const lists = [list(formats, int16), list(values, field), list(resultFormats, int16)];
  return message('B', string(portal), string(statement), ...lists);
}

export function execute(portal = '', maxRows = 0) {
  return message('E', string(portal), int32(maxRows));
}

/** `target` is 'S' for a statement and 'P' for a portal. */
export function describe(target, name = '') {
  return message('D', Buffer.from(target), string(name));
}

export function close(target, name = '') {
  return message('C', Buffer.from(target), string(name));
}

/** Parse, Bind and Execute of the unnamed statement. */
export function run(sql, values = []) {
  return Buffer.concat([parse(sql), bind(values), execute()]);
}
