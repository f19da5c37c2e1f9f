import type { Component } from '../components/component.js';
import type { ComponentRegistry } from '../components/component-registry.js';
import { SiteSettings } from '../context/site-settings.js';
import { messageOf } from '../order-error.js';
import type { Pipeline } from './pipeline.js';
import type { PipelineDefinition } from './pipeline-definition.js';

export interface Problem {
  readonly severity: 'error' | 'warning';
  readonly stage?: string;
  /** The component's place in the stage, from 0. */
  readonly index?: number;
  readonly component?: string;
  /** The value that is read too early. A problem without one is in the definition itself. */
  readonly key?: string;
  readonly message: string;
}

export interface CheckScope {
  readonly registry: ComponentRegistry;
  readonly site?: SiteSettings;
  /** The pipelines that run before it, in order. */
  readonly earlier?: readonly Pipeline[];
  /** The names that the site's context has. */
  readonly contextNames?: readonly string[];
}

const ALWAYS_THERE = ['_Basket_Errors', '_Purchase_Errors', '_cc_*', 'items'];

/** Finds unknown components, bad settings, and values that are read before anything writes them. It runs nothing. */
export async function checkPipeline(definition: PipelineDefinition, scope: CheckScope): Promise<Problem[]> {
  const { registry, site = new SiteSettings(), earlier = [], contextNames } = scope;
  const problems: Problem[] = [];
  const made: { place: Partial<Problem>; component: Component }[] = [];
  const transacted = definition.transacted || earlier.some((pipeline) => pipeline.definition.transacted);
  for (const stage of definition.stages) {
    for (const [index, entry] of stage.components.entries()) {
      const place = { stage: stage.name, index, component: entry.component };
      const refuse = (message: string): void => void problems.push({ severity: 'error', ...place, message });
      try {
        const component = registry.create(entry.component, entry.config);
        made.push({ place, component });
        if (component.type.needsTransaction && !transacted) refuse('it needs a transacted pipeline');
        for (const name of component.missingSettings()) refuse(`the setting ${name} needs a value`);
        await component.type.validate?.(component.config, site);
      } catch (error) {
        refuse(messageOf(error));
      }
    }
  }

  const earlierWrites = earlier.flatMap(({ steps }) => steps.flatMap(({ component }) => component.valuesWritten()));
  const written = [...ALWAYS_THERE, ...(definition.inputs ?? []), ...earlierWrites];
  const isSupplied = (key: string): boolean => definition.inputs === undefined && !/^(item\.)?_/i.test(key);
  for (const [position, { place, component }] of made.entries()) {
    for (const key of new Set(component.valuesRead())) {
      if (key.endsWith('?') || isSupplied(key) || covers(written, key)) continue;
      const writer = made.slice(position + 1).find((later) => covers(later.component.valuesWritten(), key))?.place;
      const reason = writer
        ? `before ${writer.component} writes it, in stage ${writer.stage}`
        : 'before anything writes it';
      problems.push({ severity: 'error', ...place, key, message: `${key} is read ${reason}` });
    }
    for (const key of component.contextValuesRead()) {
      if (contextNames === undefined || key.endsWith('?') || covers(contextNames, key)) continue;
      problems.push({
        severity: 'warning',
        ...place,
        key,
        message: `the context has ${key} only if the caller gives it`,
      });
    }
    written.push(...component.valuesWritten());
  }
  return problems;
}

function covers(patterns: readonly string[], key: string): boolean {
  const matches = (pattern: string, name: string): boolean =>
    pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern;
  const name = key.toLowerCase();
  return patterns.some((pattern) => matches(pattern.toLowerCase(), name) || matches(name, pattern.toLowerCase()));
}
