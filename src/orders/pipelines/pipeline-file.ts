import type { ErrorLevel } from '../components/component.js';
import { parseJsonObject } from '../files/parse-json-object.js';
import { readTextFile } from '../files/read-text-file.js';
import { Dictionary, type JsonObject, type JsonValue, type OrderValue, toPlain } from '../model/dictionary.js';
import { SimpleList } from '../model/simple-list.js';
import { OrderError } from '../order-error.js';
import type { ComponentEntry, PipelineDefinition, StageDefinition } from './pipeline-definition.js';

const FORMAT = 1;
const MAX_STAGES = 100;
const MAX_STAGE_COMPONENTS = 100;
const LEVEL_NAMES = ['success', 'warning', 'failure'];

export async function readPipelineFile(path: string): Promise<PipelineDefinition> {
  return parsePipeline(await readTextFile(path), path);
}

export function parsePipeline(text: string, source = 'the pipeline'): PipelineDefinition {
  return toPipeline(parseJsonObject(text, source), source);
}

/** Checks the shape of untrusted data, and fills in defaults. Whether its components exist is for `checkPipeline`. */
export function toPipeline(data: object, source = 'the pipeline'): PipelineDefinition {
  const values = new Dictionary(data);
  if (values.has('format') && values.text('format') !== String(FORMAT)) {
    throw new OrderError(`${source} has format ${values.text('format')}, and this release reads format ${FORMAT}`);
  }
  fields(values, source, ['format', 'description', 'transacted', 'runFirst', 'inputs', 'stages']);
  const transacted = String(values.get('transacted') ?? false).toLowerCase();
  if (!['true', 'false'].includes(transacted.trim()))
    throw new OrderError(`${source}: transacted must be true or false`);
  if (values.get('stages') === null) throw new OrderError(`${source} has no list of stages`);
  const stages = list(values, 'stages', source, MAX_STAGES).map((stage, at) =>
    toStage(stage, `${source}, stage ${at + 1}`),
  );
  const names = stages.map(({ name }) => name.toLowerCase());
  const twice = stages.find((_, index) => names.indexOf(names[index]) !== index);
  if (twice) throw new OrderError(`${source} has two stages called ${twice.name}`);
  return {
    ...optionalText(values, 'description', source),
    transacted: transacted.trim() === 'true',
    ...optionalText(values, 'runFirst', source),
    ...(values.get('inputs') !== null && { inputs: list(values, 'inputs', source, 1000).map(String) }),
    stages,
  };
}

/** Indented JSON, in which a setting of several lines is a list of them. */
export function formatPipeline(definition: PipelineDefinition): string {
  const stages = definition.stages.map((stage) => ({
    ...stage,
    components: stage.components.map(({ config, ...entry }) => ({
      ...entry,
      ...(Object.keys(config).length > 0 && { config: mapValues(config, splitLines) }),
    })),
  }));
  return `${JSON.stringify({ format: FORMAT, ...definition, stages }, null, 2)}\n`;
}

/** 1, 2 or 3, from that number or from `success`, `warning` or `failure`. */
export function toTolerance(text: string, where: string): ErrorLevel {
  const level = /^[123]$/.test(text) ? Number(text) : LEVEL_NAMES.indexOf(text.toLowerCase()) + 1;
  if (level === 0) throw new OrderError(`${where}: tolerance must be 1, 2 or 3, not ${JSON.stringify(text)}`);
  return level as ErrorLevel;
}

function toStage(value: OrderValue, where: string): StageDefinition {
  const stage = fields(value, where, ['name', 'tolerance', 'components']);
  if (stage.text('name') === '') throw new OrderError(`${where} needs a name`);
  return {
    name: stage.text('name'),
    tolerance: stage.get('tolerance') === null ? 2 : toTolerance(stage.text('tolerance'), where),
    components: list(stage, 'components', where, MAX_STAGE_COMPONENTS).map((entry, index) =>
      toEntry(entry, `${where}, component ${index + 1}`),
    ),
  };
}

function toEntry(value: OrderValue, where: string): ComponentEntry {
  const entry = fields(value, where, ['component', 'label', 'config']);
  const config = entry.get('config') ?? new Dictionary();
  if (entry.text('component') === '') throw new OrderError(`${where} needs the key component`);
  if (!(config instanceof Dictionary)) throw new OrderError(`${where}: config must be an object`);
  return {
    component: entry.text('component'),
    ...optionalText(entry, 'label', where),
    config: mapValues(toPlain(config) as JsonObject, joinLines),
  };
}

function fields(value: OrderValue, where: string, names: readonly string[]): Dictionary {
  if (!(value instanceof Dictionary)) throw new OrderError(`${where} must be an object`);
  const unknown = value.keys().find((key) => !names.some((name) => name.toLowerCase() === key.toLowerCase()));
  if (unknown !== undefined) throw new OrderError(`${where} has an unknown key ${unknown} (keys: ${names.join(', ')})`);
  return value;
}

function list(values: Dictionary, key: string, where: string, maxCount: number): OrderValue[] {
  const value = values.get(key) ?? new SimpleList();
  if (value instanceof SimpleList && value.count <= maxCount) return [...value];
  throw new OrderError(`${where}: ${key} must be a list of at most ${maxCount}`);
}

function optionalText(values: Dictionary, key: string, where: string): Record<string, string> {
  if (typeof (values.get(key) ?? '') === 'object') throw new OrderError(`${where}: ${key} must be text`);
  return values.text(key) === '' ? {} : { [key]: values.text(key) };
}

function mapValues(config: JsonObject, change: (value: JsonValue) => JsonValue): JsonObject {
  return Object.fromEntries(Object.entries(config).map(([name, value]) => [name, change(value)]));
}

function splitLines(value: JsonValue): JsonValue {
  return typeof value === 'string' && value.includes('\n') ? value.split('\n') : value;
}

function joinLines(value: JsonValue): JsonValue {
  const isLines = Array.isArray(value) && value.length > 0 && value.every((line) => typeof line === 'string');
  return isLines ? value.join('\n') : value;
}
