import type { Component, ErrorLevel } from '../components/component.js';
import type { ComponentRegistry } from '../components/component-registry.js';
import { messageOf, OrderError } from '../order-error.js';
import type { PipelineDefinition } from './pipeline-definition.js';

export interface Step {
  readonly stage: string;
  readonly tolerance: ErrorLevel;
  readonly index: number;
  readonly label?: string;
  readonly component: Component;
}

/** A definition whose components are made and configured, ready to run. */
export interface Pipeline {
  readonly name: string;
  readonly definition: PipelineDefinition;
  readonly steps: readonly Step[];
}

export function buildPipeline(
  name: string,
  definition: PipelineDefinition,
  registry: ComponentRegistry,
  designMode = false,
): Pipeline {
  const steps = definition.stages.flatMap(({ name: stage, tolerance, components }) =>
    components.map((entry, index): Step => {
      try {
        const component = registry.create(entry.component, entry.config);
        component.enableDesign(designMode);
        return { stage, tolerance, index, label: entry.label, component };
      } catch (error) {
        throw new OrderError(`pipeline ${name}, stage ${stage}, ${entry.component}: ${messageOf(error)}`);
      }
    }),
  );
  return { name, definition, steps };
}
