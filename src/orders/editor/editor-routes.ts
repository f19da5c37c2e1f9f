import { type Context, Hono } from 'hono';
import type { Component } from '../components/component.js';
import { readJson, wholeNumber } from '../http/read-json.js';
import { refuse } from '../http/refusal.js';
import { Dictionary } from '../model/dictionary.js';
import { OrderError } from '../order-error.js';
import type { OrderSystem } from '../order-system.js';
import type { ComponentEntry, PipelineDefinition } from '../pipelines/pipeline-definition.js';
import { toPipeline } from '../pipelines/pipeline-file.js';
import type { StoredPipeline } from '../pipelines/pipeline-store.js';
import { SHOP_PIPELINES, usesOfPipeline } from '../pipelines/pipeline-uses.js';
import { TEMPLATES } from '../pipelines/templates.js';
import type { SignedIn } from './login/login-routes.js';
import type { DeclaredValues, InspectionReply, PaletteReply, TrialReply } from './replies.js';
import { sampleOrder } from './sample-order.js';

const MAX_BODY_BYTES = 2 * 1024 ** 2;
const MAX_VERSION = 2 ** 31 - 1;

/** What the editor's page calls, for a manager who is signed in. */
export function editorRoutes(system: OrderSystem): Hono<SignedIn> {
  const { pipelines } = system;
  const load = async (name: string, version?: number): Promise<StoredPipeline> => {
    const stored = await pipelines.load(name, version);
    return { ...stored, definition: withAllSettings(system, stored.definition) };
  };
  const readBody = (c: Context): Promise<Dictionary> => readJson(c, MAX_BODY_BYTES);

  return new Hono<SignedIn>()
    .get('/palette', async (c) => c.json(await palette(system)))
    .get('/pipelines', async (c) => c.json(await pipelines.list()))
    .get('/pipelines/:name', async (c) => c.json<object>(await load(c.req.param('name'))))
    .get('/pipelines/:name/versions', async (c) => c.json(await pipelines.history(c.req.param('name'))))
    .get('/pipelines/:name/versions/:version', async (c) => {
      const version = wholeNumber(c.req.param('version'), 'a version', 1, MAX_VERSION);
      return c.json<object>(await load(c.req.param('name'), version));
    })
    .put('/pipelines/:name', async (c) => {
      const [name, body] = [c.req.param('name'), await readBody(c)];
      const definition = toPipeline(dictionaryAt(body, 'definition'));
      const expectedVersion = wholeNumber(body.get('expectedVersion'), 'expectedVersion', 0, MAX_VERSION);
      // A new pipeline may be unfinished. One that is in use must at least be able to run.
      const [obstacle] = (await system.check(definition, name))
        .filter(({ severity }) => severity === 'error')
        .filter(({ key }) => body.get('despiteErrors') !== true || (key === undefined && expectedVersion > 0));
      if (obstacle) refuse(422, `nothing was saved: ${obstacle.component ?? name}: ${obstacle.message}`);
      const options = { expectedVersion, savedBy: c.get('manager'), note: body.text('note') };
      return c.json<object>(await load(name, await pipelines.save(name, definition, options)));
    })
    .delete('/pipelines/:name', async (c) => {
      const [use] = await usesOfPipeline(pipelines, c.req.param('name'));
      if (use !== undefined) refuse(409, use);
      await pipelines.delete(c.req.param('name'));
      return c.json({});
    })
    .post('/inspection', async (c) => c.json(await inspect(system, await readBody(c))))
    .post('/trial', async (c) => {
      const body = await readBody(c);
      const definition = toPipeline(dictionaryAt(body, 'definition'));
      const result = await system.run(definition, dictionaryAt(body, 'order'), { trial: true, trace: true });
      return c.json<object>({ ...result, order: result.order.toJSON() } satisfies TrialReply);
    });
}

function dictionaryAt(body: Dictionary, key: string): Dictionary {
  const value = body.get(key);
  return value instanceof Dictionary ? value : refuse(400, `the ${key} must be an object`);
}

async function palette(system: OrderSystem): Promise<object> {
  return {
    siteName: system.site.text('siteName'),
    locale: system.data.locale,
    currency: system.data.currency,
    components: system.registry
      .list()
      .map(({ name, description = '', stages, schema = [] }) => ({ name, description, stages, schema })),
    templates: TEMPLATES,
    shopPipelines: SHOP_PIPELINES,
    sampleOrder: await sampleOrder(system),
  } satisfies PaletteReply;
}

async function inspect(system: OrderSystem, body: Dictionary): Promise<InspectionReply> {
  const given = dictionaryAt(body, 'definition');
  let definition: PipelineDefinition;
  try {
    definition = toPipeline(given);
  } catch (error) {
    if (error instanceof OrderError) return { problems: [{ severity: 'error', message: error.message }], values: [] };
    throw error;
  }
  const declared = (entry: ComponentEntry): DeclaredValues | null => {
    const made = tryToMake(system, entry);
    if (made === undefined) return null;
    const [reads, writes, contextReads] = [made.valuesRead(), made.valuesWritten(), made.contextValuesRead()];
    return { component: entry.component, reads: [...new Set(reads)], writes, contextReads };
  };
  return {
    problems: await system.check(definition, body.text('name')),
    values: definition.stages.map(({ components }) => components.map(declared)),
  };
}

/** Spells out every setting in its own type, so that the page can compare two versions value by value. */
function withAllSettings(system: OrderSystem, definition: PipelineDefinition): PipelineDefinition {
  const complete = (entry: ComponentEntry): ComponentEntry => ({
    ...entry,
    config: tryToMake(system, entry)?.getConfigData() ?? entry.config,
  });
  return {
    ...definition,
    stages: definition.stages.map((stage) => ({ ...stage, components: stage.components.map(complete) })),
  };
}

/** Why it cannot be made is among the pipeline's problems. */
function tryToMake({ registry }: OrderSystem, { component, config }: ComponentEntry): Component | undefined {
  try {
    return registry.create(component, config);
  } catch (error) {
    if (error instanceof OrderError) return undefined;
    throw error;
  }
}
