import { readTextFile } from '../../../orders/files/read-text-file.js';
import { Dictionary, type JsonObject, toOrderValue, toPlain } from '../../../orders/model/dictionary.js';
import type { OrderSystem } from '../../../orders/order-system.js';
import {
  changeStage,
  findComponent,
  findStage,
  insertComponent,
  insertStage,
  moveComponent,
  removeComponent,
  removeStage,
  replaceComponent,
} from '../../../orders/pipelines/edit-pipeline.js';
import type { ComponentEntry, PipelineDefinition } from '../../../orders/pipelines/pipeline-definition.js';
import { toTolerance } from '../../../orders/pipelines/pipeline-file.js';
import { CommandError } from '../../command-error.js';
import { changePipeline, type SaveFlags } from './save-checked.js';

interface PartFlags extends SaveFlags {
  readonly at?: number;
  readonly label?: string;
  readonly to?: string;
  readonly tolerance?: string;
  readonly remove?: boolean;
}

export function stage(name: string, stageName: string, flags: PartFlags): Promise<void> {
  return changePipeline(name, flags, (given) => {
    if (flags.remove) return removeStage(given, stageName);
    const exists = given.stages.some((known) => known.name.toLowerCase() === stageName.toLowerCase());
    let definition = exists ? given : insertStage(given, { name: stageName, tolerance: 2, components: [] });
    if (flags.tolerance !== undefined) {
      definition = changeStage(definition, stageName, { tolerance: toTolerance(flags.tolerance, stageName) });
    }
    if (flags.at === undefined) return definition;
    return insertStage(removeStage(definition, stageName), findStage(definition, stageName), flags.at - 1);
  });
}

export function insert(
  name: string,
  stageName: string,
  type: string,
  settings: string[],
  flags: PartFlags,
): Promise<void> {
  return changePipeline(name, flags, async (definition, system) => {
    const entry = await configured(system, { component: type, config: {} }, settings, flags);
    return insertComponent(definition, stageName, entry, flags.at && flags.at - 1);
  });
}

export function set(
  name: string,
  stageName: string,
  which: string,
  settings: string[],
  flags: PartFlags,
): Promise<void> {
  if (settings.length === 0 && flags.label === undefined) throw new CommandError('give a setting=value, or --label');
  return changePipeline(name, flags, async (definition, system) => {
    const index = placeOf(definition, stageName, which);
    const entry = await configured(system, findComponent(definition, stageName, index), settings, flags);
    return replaceComponent(definition, stageName, index, entry);
  });
}

export function move(name: string, stageName: string, which: string, flags: PartFlags): Promise<void> {
  return changePipeline(name, flags, (definition) => {
    const index = placeOf(definition, stageName, which);
    return moveComponent(definition, stageName, index, flags.to ?? stageName, flags.at && flags.at - 1);
  });
}

export function remove(name: string, stageName: string, which: string, flags: PartFlags): Promise<void> {
  return changePipeline(name, flags, (definition) =>
    removeComponent(definition, stageName, placeOf(definition, stageName, which)),
  );
}

/** The index of a component that is given by its place from 1, or by a name that only one has. */
function placeOf(definition: PipelineDefinition, stageName: string, which: string): number {
  if (/^\d+$/.test(which)) return Number(which) - 1;
  const names = findStage(definition, stageName).components.map(({ component }) => component.toLowerCase());
  const index = names.indexOf(which.toLowerCase());
  if (index >= 0 && index === names.lastIndexOf(which.toLowerCase())) return index;
  throw new CommandError(
    `stage ${stageName} has ${index < 0 ? `no ${which}` : `more than one ${which}; give its place`}`,
  );
}

/** A value of `@FILE` is that file's text. A table is JSON, and so is a dictionary that starts with a brace. */
async function configured(
  system: OrderSystem,
  entry: ComponentEntry,
  settings: string[],
  flags: PartFlags,
): Promise<ComponentEntry> {
  const { schema, type } = system.registry.create(entry.component);
  const values = new Dictionary(entry.config);
  for (const setting of settings) {
    const [, name, given] = /^([^=]+)=(.*)$/s.exec(setting) ?? [];
    if (name === undefined) throw new CommandError(`${setting} is not of the form setting=value`);
    const text = given.startsWith('@') ? await readTextFile(given.slice(1)) : given;
    const kind = schema.find((field) => field.name.toLowerCase() === name.toLowerCase())?.kind;
    const isJson = kind === 'table' || (kind === 'dictionary' && text.trimStart().startsWith('{'));
    values.set(name, isJson ? toOrderValue(parseJson(name, text)) : text);
  }
  const all = Object.entries(system.registry.create(type.name, toPlain(values) as JsonObject).save());
  const config = Object.fromEntries(all.filter(([name]) => values.has(name)));
  return { component: type.name, label: flags.label ?? entry.label, config };
}

function parseJson(name: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new CommandError(`the value of ${name} must be JSON`);
  }
}
