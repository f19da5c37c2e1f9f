import { randomUUID } from 'node:crypto';
import type { Grid } from '../context/pipeline-context.js';
import { OrderError } from '../order-error.js';

const MAX_RECIPIENTS = 100;
const MAX_HEADER_CHARACTERS = 10_000;
const MAX_BODY_CHARACTERS = 4_000_000;

/** `to`, `cc` and `bcc` are lists separated by commas or semicolons. An address may be `Name <a@example.com>`. */
export interface Mail {
  /** By default the site's `mail.from`. */
  readonly from?: string;
  readonly to?: string;
  readonly cc?: string;
  readonly bcc?: string;
  readonly subject: string;
  readonly body: string;
  /** The body is HTML, not plain text. */
  readonly html?: boolean;
}

export interface Outbox {
  /** Checks a mail and queues it, and gives its id. A mailer sends it once the write has committed. */
  send(mail: Mail): Promise<string>;
}

export function gridOutbox(grid: Grid, hideCard: (text: string) => string = (text) => text): Outbox {
  return {
    async send({ from = '', to = '', cc = '', bcc = '', subject, body, html = false }) {
      if (body.length > MAX_BODY_CHARACTERS)
        throw new OrderError(`a mail has at most ${MAX_BODY_CHARACTERS} characters`);
      if ([from, to, cc, bcc, subject].some((header) => header.length > MAX_HEADER_CHARACTERS)) {
        throw new OrderError(`a mail header has at most ${MAX_HEADER_CHARACTERS} characters`);
      }
      const [senders, ...recipients] = [from, to, cc, bcc].map((list) => checkAddresses(hideCard(list)));
      const count = recipients.flat().length;
      if (senders.length > 1) throw new OrderError('a mail has one sender');
      if (count === 0 || count > MAX_RECIPIENTS) throw new OrderError(`a mail needs 1 to ${MAX_RECIPIENTS} recipients`);
      const id = randomUUID();
      await grid.query(
        `INSERT INTO orders.mail (mail_id, mail_from, mail_to, mail_cc, mail_bcc, subject, body, is_html)
         VALUES (?, ?, ?, ?, ?, ?, ?, ?)`,
        [
          id,
          ...[senders, ...recipients].map((list) => list.join(', ')),
          hideCard(subject).replace(/[\r\n]+/g, ' '),
          hideCard(body),
          html,
        ],
      );
      return id;
    },
  };
}

/** One bare address, such as `a@example.com`. */
export function isMailAddress(text: string): boolean {
  return text.length <= 254 && /^[^\s\p{Cc}@<>(),;:"\\]+@[^\s\p{Cc}@<>(),;:"\\]+$/u.test(text);
}

/** The entries of a list of addresses. One that is not an address is refused. */
export function checkAddresses(list: string): string[] {
  const entries = (list.match(/(?:"[^"]*"|[^,;])+/g) ?? []).map((entry) => entry.trim()).filter(Boolean);
  for (const entry of entries) {
    const address = /^(?:"[^"\p{Cc}]*" *|[^"<>@:\p{Cc}]*)<(.*)>$/u.exec(entry)?.[1] ?? entry;
    if (!isMailAddress(address)) throw new OrderError(`${JSON.stringify(entry.slice(0, 80))} is not a mail address`);
  }
  return entries;
}
