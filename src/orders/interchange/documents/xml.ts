/**
 * Plain data as XML and back, without loss. A key is an element, or `<entry key="…">` if it cannot be a name. The
 * attribute `type` marks all but text and dictionaries that have entries.
 */
import { XMLBuilder, XMLParser, XMLValidator } from 'fast-xml-parser';
import type { JsonObject, JsonValue } from '../../model/dictionary.js';
import { toNumber } from '../../model/money.js';
import { messageOf, OrderError } from '../../order-error.js';

/** The library's ordered form: one key for the name, with the children, and `:@` for the attributes. */
type XmlNode = { readonly [name: string]: unknown };

const ATTRIBUTES = ':@';
const TEXT = '#text';
const CDATA = '#cdata';
const MAX_DEPTH = 32;
const ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
// The library's entities leave a carriage return bare, which a reader must turn into a line feed. So they are ours.
const OPTIONS = { preserveOrder: true, ignoreAttributes: false, attributeNamePrefix: '', processEntities: false };

export function toXml(values: JsonObject, root: string): string {
  const xml = new XMLBuilder({ ...OPTIONS, suppressEmptyNode: true }).build([toNode(root, values)]);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${xml}`;
}

/** Also reads XML without `type`: text stays text, and an element that repeats becomes a list. */
export function fromXml(xml: string): JsonObject {
  if (/<!(DOCTYPE|ENTITY)/i.test(xml)) throw new OrderError('its XML has a document type, which is not accepted');
  const validity = XMLValidator.validate(xml);
  if (validity !== true) throw new OrderError(`its XML is malformed at line ${validity.err.line}`);
  const parser = new XMLParser({
    ...OPTIONS,
    trimValues: false,
    parseTagValue: false,
    ignorePiTags: true,
    cdataPropName: CDATA,
  });
  let nodes: XmlNode[];
  try {
    nodes = parser.parse(xml);
  } catch (error) {
    throw new OrderError(`its XML cannot be read: ${messageOf(error)}`);
  }
  const roots = nodes.filter(isElement);
  const values = roots.length === 1 ? fromNode(roots[0], 0) : null;
  if (typeof values !== 'object' || values === null || Array.isArray(values)) {
    throw new OrderError('its XML must be one element that holds others');
  }
  return values as JsonObject;
}

function toNode(key: string, value: JsonValue): XmlNode {
  const isName =
    /^(?!xml)[a-z_][\w.-]*$/i.test(key) && !(key in Object.prototype) && !['entry', 'prototype'].includes(key);
  const node = (children: XmlNode[], type?: string): XmlNode => ({
    [isName ? key : 'entry']: children,
    [ATTRIBUTES]: { ...(!isName && { key: escaped(key, key) }), ...(type && { type }) },
  });
  if (value === null) return node([], 'null');
  if (typeof value === 'string') return node([{ [TEXT]: escaped(value, key) }]);
  if (typeof value !== 'object') return node([{ [TEXT]: String(value) }], typeof value);
  if (Array.isArray(value))
    return node(
      value.map((element) => toNode('item', element)),
      'list',
    );
  const children = Object.entries(value).map(([name, element]) => toNode(name, element));
  return node(children, children.length === 0 ? 'dictionary' : undefined);
}

function fromNode(node: XmlNode, depth: number): JsonValue {
  if (depth > MAX_DEPTH) throw new OrderError(`its XML is nested more than ${MAX_DEPTH} deep`);
  const name = nameOf(node);
  const children = node[name] as XmlNode[];
  const elements = children.filter(isElement);
  const { type, key, ...attributes } = attributesOf(node);
  const text = children.map(textOf).join('');
  if (type === 'null') return null;
  if (type === 'list') return elements.map((element) => fromNode(element, depth + 1));
  if (type === 'number' || type === 'boolean') {
    const value = type === 'number' ? toNumber(text) : [false, true].find((truth) => String(truth) === text.trim());
    if (value === undefined) throw new OrderError(`its element ${name} is not a ${type}`);
    return value;
  }
  const groups = new Map<string, JsonValue[]>();
  const add = (entry: string, value: JsonValue): void =>
    void (groups.get(entry)?.push(value) ?? groups.set(entry, [value]));
  for (const [entry, value] of Object.entries(attributes)) if (!/^xmlns\b/.test(entry)) add(entry, unescaped(value));
  for (const element of elements) {
    const entry = nameOf(element) === 'entry' ? attributesOf(element).key : undefined;
    add(entry === undefined ? nameOf(element) : unescaped(entry), fromNode(element, depth + 1));
  }
  if (groups.size === 0 && type !== 'dictionary') return text;
  if (text.trim() !== '') add('text', text);
  return Object.fromEntries(Array.from(groups, ([entry, values]) => [entry, values.length > 1 ? values : values[0]]));
}

function nameOf(node: XmlNode): string {
  return Object.keys(node).find((key) => key !== ATTRIBUTES) ?? '';
}

function isElement(node: XmlNode): boolean {
  return !/^[#?]/.test(nameOf(node));
}

function attributesOf(node: XmlNode): Record<string, string> {
  return (node[ATTRIBUTES] ?? {}) as Record<string, string>;
}

function textOf(node: XmlNode): string {
  if (CDATA in node) return (node[CDATA] as XmlNode[]).map((part) => part[TEXT]).join('');
  return TEXT in node ? unescaped(String(node[TEXT])) : '';
}

function escaped(text: string, key: string): string {
  if (NOT_XML.test(text)) throw new OrderError(`${JSON.stringify(key)} has a character that XML cannot hold; use JSON`);
  return text.replace(/[<>&"'\t\n\r]/g, (character) => {
    const name = Object.keys(ENTITIES).find((entity) => ENTITIES[entity] === character);
    return `&${name ?? `#${character.charCodeAt(0)}`};`;
  });
}

function unescaped(text: string): string {
  return text.replace(/&(#?\w+);/g, (entity, name: string) => {
    if (Object.hasOwn(ENTITIES, name)) return ENTITIES[name];
    const code = name.startsWith('#') ? Number(`0${name.slice(1)}`) : Number.NaN;
    if (!(code <= 0x10ffff)) throw new OrderError(`its XML has the unknown entity ${entity.slice(0, 20)}`);
    return String.fromCodePoint(code);
  });
}
