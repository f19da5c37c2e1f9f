import { ConnectionError } from '../../../client/index.js';
import type { DataFunctions } from '../../context/data-functions.js';
import type { PipelineContext } from '../../context/pipeline-context.js';
import { cardHider, hideCardIn } from '../../model/card-data.js';
import type { OrderForm } from '../../model/order-form.js';
import { messageOf, OrderError } from '../../order-error.js';
import type { HostReply, HostResults, WireScalar } from '../messages.js';
import { ScriptSql } from './script-sql.js';

const MAX_MAILS = 100;

const DATA_FUNCTIONS = new Map<WireScalar, (data: DataFunctions, ...args: WireScalar[]) => WireScalar>([
  ['Money', (data, cents) => data.money(Number(cents))],
  ['Number', (data, value) => data.number(Number(value))],
  ['Date', (data, value) => data.date(String(value))],
  ['DateTime', (data, value) => data.dateTime(String(value))],
  ['ConvertMoneyStringToNumber', (data, text) => data.convertMoneyStringToNumber(String(text))],
  ['ConvertNumberString', (data, text) => data.convertNumberString(String(text))],
  ['ConvertDateString', (data, text) => data.convertDateString(String(text))],
  ['CleanString', (data, text, least, most) => data.cleanString(String(text), Number(least ?? 0), Number(most ?? 255))],
]);

/** Answers the requests of one run of a script. These are all that it can reach outside the sandbox. */
export class ScriptHost {
  /** Nobody knows what became of the run's writes, whatever the script made of the error. */
  private lostConnection: ConnectionError | undefined;
  private mails = 0;
  private readonly sql: ScriptSql;
  private readonly hideCard: (text: string) => string;

  constructor(
    order: OrderForm,
    private readonly context: PipelineContext,
  ) {
    this.sql = new ScriptSql(context);
    this.hideCard = cardHider(order);
  }

  async answer(request: string, remainingMs: number): Promise<string> {
    let reply: HostReply;
    try {
      const [name, ...args] = JSON.parse(request);
      if (args.some((arg: unknown) => typeof arg === 'object' && arg !== null))
        throw new OrderError('a malformed request');
      // A little over, so that the script finds its own time up, and says so.
      reply = { value: await this.serve(name, args, Math.ceil(Math.max(remainingMs, 0)) + 10) };
    } catch (error) {
      if (error instanceof ConnectionError) this.lostConnection = error;
      reply = { error: messageOf(error) };
    }
    return JSON.stringify(reply);
  }

  async close(): Promise<void> {
    if (this.lostConnection) throw this.lostConnection;
    await this.sql.close();
  }

  private async serve(
    name: keyof HostResults,
    args: WireScalar[],
    timeoutMs: number,
  ): Promise<HostResults[keyof HostResults]> {
    const { context } = this;
    const texts = args.map(String);
    switch (name) {
      case 'sql':
        return this.sql.run(this.hideCard(texts[0]), hideCardIn(args.slice(1), this.hideCard), timeoutMs);
      case 'transaction':
        await this.sql.transaction(texts[0]);
        return null;
      case 'mail': {
        if (++this.mails > MAX_MAILS) throw new OrderError(`a script may send ${MAX_MAILS} mails`);
        const [from, to, cc, bcc, subject, body] = texts;
        await context.mail.send({ from, to, cc, bcc, subject, body, html: args[6] === true });
        return null;
      }
      case 'message':
        return context.messages.getMessage(texts[0], texts[1] || context.language) as WireScalar;
      case 'namedQuery':
        return context.queries.get(texts[0])?.SQLCommand ?? null;
      case 'dataFunction':
        return args[1] === null ? null : (DATA_FUNCTIONS.get(args[0])?.(context.data, ...args.slice(1)) ?? null);
      default:
        throw new OrderError('a malformed request');
    }
  }
}
