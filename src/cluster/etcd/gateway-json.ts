// etcd's JSON gateway sends bytes as base64 and 64-bit numbers as text, and leaves out fields that are zero or empty.

export interface EtcdEntry {
  readonly key: string;
  readonly value: Buffer;
  readonly createRevision: number;
  readonly modRevision: number;
  /** Empty if the entry has none. */
  readonly lease: string;
}

/** An equality. A key that is absent has revision 0. */
export type EtcdCondition =
  { readonly key: string; readonly modRevision: number } | { readonly key: string; readonly createRevision: number };

export type EtcdOperation =
  | { readonly put: string; readonly value: Uint8Array | string; readonly lease?: string }
  | { readonly delete: string }
  | { readonly get: string };

export interface KeyValueJson {
  readonly key: string;
  readonly value?: string;
  readonly create_revision?: string;
  readonly mod_revision?: string;
  readonly lease?: string;
}

export interface RangeJson {
  readonly header: { readonly revision: string };
  readonly kvs?: readonly KeyValueJson[];
  readonly more?: boolean;
}

export function toBase64(data: Uint8Array | string): string {
  return Buffer.from(data).toString('base64');
}

export function toEntry(json: KeyValueJson): EtcdEntry {
  return {
    key: Buffer.from(json.key, 'base64').toString(),
    value: Buffer.from(json.value ?? '', 'base64'),
    createRevision: Number(json.create_revision ?? 0),
    modRevision: Number(json.mod_revision ?? 0),
    lease: json.lease === undefined || json.lease === '0' ? '' : json.lease,
  };
}

export function prefixRange(prefix: string): { key: string; range_end: string } {
  if (prefix === '') return { key: toBase64('\0'), range_end: toBase64('\0') };
  // UTF-8 has no byte 0xff, so this cannot carry.
  const end = Buffer.from(prefix);
  end[end.length - 1]++;
  return { key: toBase64(prefix), range_end: toBase64(end) };
}

export function conditionJson(condition: EtcdCondition): object {
  const common = { key: toBase64(condition.key), result: 'EQUAL' };
  return 'modRevision' in condition
    ? { ...common, target: 'MOD', mod_revision: String(condition.modRevision) }
    : { ...common, target: 'CREATE', create_revision: String(condition.createRevision) };
}

export function operationJson(operation: EtcdOperation): object {
  if ('get' in operation) return { request_range: { key: toBase64(operation.get) } };
  if ('delete' in operation) return { request_delete_range: { key: toBase64(operation.delete) } };
  const { put, value, lease } = operation;
  return { request_put: { key: toBase64(put), value: toBase64(value), lease: lease || undefined } };
}
