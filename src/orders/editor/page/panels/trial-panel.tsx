import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../../../order-error.js';
import type { PipelineDefinition } from '../../../pipelines/pipeline-definition.js';
import type { TrialReply } from '../../replies.js';
import { api } from '../api.js';
import { Icon } from '../controls/icon.js';
import { Notice } from '../controls/notice.js';
import { CodeField } from '../fields/code-field.js';
import { usePalette } from '../palette.js';
import { type Action, useAction } from '../use-action.js';
import { TrialResult } from './trial-result.js';

export interface Trial {
  readonly orderText: string;
  readonly action: Action;
  readonly reply?: TrialReply;
  /** The pipeline or the order has changed since the reply. */
  readonly isStale: boolean;
  setOrderText(text: string): void;
  run(): void;
}

/** Goes along from one pipeline to the next. It may hold a card number, so it is kept nowhere but in memory. */
let lastOrderText: string | undefined;

export function useTrial(name: string, definition: PipelineDefinition): Trial {
  const { sampleOrder } = usePalette();
  const [orderText, setOrderText] = useState(lastOrderText ?? JSON.stringify(sampleOrder, null, 2));
  const [last, setLast] = useState<{ reply: TrialReply; definition: PipelineDefinition; orderText: string }>();
  const action = useAction();
  lastOrderText = orderText;
  const run = (): Promise<void> =>
    action.run(async () => {
      setLast(undefined);
      const reply = await api<TrialReply>('POST', 'trial', { name, definition, order: parseOrder(orderText) });
      setLast({ reply, definition, orderText });
    });
  const isStale = last?.definition !== definition || last.orderText !== orderText;
  return { orderText, setOrderText, action, reply: last?.reply, isStale, run };
}

function parseOrder(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`The order is not JSON: ${messageOf(error)}`);
  }
}

export function TrialPanel({ trial }: { trial: Trial }): JSX.Element {
  return (
    <div class="trial">
      <CodeField label="Order" isJson value={trial.orderText} onChange={trial.setOrderText} />
      <div class="trial-start">
        <button type="button" class="button primary" aria-busy={trial.action.isBusy} onClick={trial.run}>
          <Icon name="play" /> Run
        </button>
        <small>Runs the pipeline as you see it, saved or not. Nothing is stored, charged or sent.</small>
      </div>
      <Notice tone="bad">{trial.action.error}</Notice>
      {trial.reply && trial.isStale && <Notice tone="accent">This run was before your last change.</Notice>}
      {trial.reply && <TrialResult reply={trial.reply} />}
    </div>
  );
}
