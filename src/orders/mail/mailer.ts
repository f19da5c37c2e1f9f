import { type ChangeEvent, connect, type PoolOptions, type Transaction } from '../../client/index.js';
import type { SiteSettings } from '../context/site-settings.js';
import { messageOf, OrderError } from '../order-error.js';
import { MAIL_LISTENER } from '../store/tables.js';

export interface MailerOptions {
  /** `smtp://user:password@host:587` or `smtps://…`. By default the site's `mail.url`. */
  readonly url?: string;
  /** The sender of mail that names none. By default the site's `mail.from`. */
  readonly from?: string;
  /** Told of each failure, whether or not the mail will be tried again. */
  readonly onError?: (error: unknown) => void;
}

export interface Mailer {
  /** Rejects if the mailer ends by itself, as when its listener is dropped. */
  readonly closed: Promise<void>;
  /** Lets the mail in hand finish. */
  close(): Promise<void>;
}

interface SmtpFailure {
  readonly code?: string;
  readonly responseCode?: number;
}

const SMTP_TIMEOUT_MS = 30_000;
/** A mail that the server puts off this many times running goes to the back, so that it does not hold up the rest. */
const TRIES_IN_TURN = 4;
const GIVE_UP_MS = 24 * 3600 * 1000;

/**
 * Sends what the outbox holds, through its durable listener. Each mail goes out at least once: after a crash between
 * sending and acknowledging it goes again, with the same Message-ID.
 */
export async function startMailer(
  connection: string | PoolOptions,
  site: SiteSettings,
  options: MailerOptions = {},
): Promise<Mailer> {
  const settings = site.section('mail');
  const { url = settings.text('url'), from = settings.text('from'), onError } = options;
  if (!/^smtps?:\/\/./i.test(url) || !URL.canParse(url)) {
    throw new OrderError('sending mail needs the site setting mail.url, such as smtp://localhost:25');
  }
  if (from === '') throw new OrderError('sending mail needs the site setting mail.from');
  const { createTransport } = await import('nodemailer');
  const timeouts = {
    connectionTimeout: SMTP_TIMEOUT_MS,
    greetingTimeout: SMTP_TIMEOUT_MS,
    socketTimeout: SMTP_TIMEOUT_MS,
  };
  const transport = createTransport({ url, ...timeouts });
  let tries = { mailId: '', count: 0 };

  const deliver = async ({ oldRow, newRow: row }: ChangeEvent, tx: Transaction): Promise<void> => {
    if (row === null) return;
    const mailId = String(row.mail_id);
    const giveUp = async (reason: string): Promise<void> => {
      await tx.query('PUT INTO orders.mail_failures (mail_id, reason) VALUES (?, ?)', [mailId, reason]);
      onError?.(new Error(`mail ${mailId} was refused: ${reason}`));
    };
    const outcome = await transport
      .sendMail({
        messageId: `<${mailId}@orders.gridd.invalid>`,
        from: String(row.mail_from) || from,
        to: String(row.mail_to),
        cc: String(row.mail_cc),
        bcc: String(row.mail_bcc),
        subject: String(row.subject),
        [row.is_html ? 'html' : 'text']: String(row.body),
      })
      .then(
        ({ rejected }) => ({ rejected }),
        (failure: SmtpFailure) => ({ failure }),
      );
    if ('rejected' in outcome) {
      if (outcome.rejected.length > 0) await giveUp(`not for ${outcome.rejected.join(', ')}`);
      else if (oldRow !== null) await tx.query('DELETE FROM orders.mail_failures WHERE mail_id = ?', [mailId]);
      return;
    }
    const { failure } = outcome;
    if (!isAboutThisMail(failure)) throw failure;
    const isOld = Date.now() - new Date(String(row.queued_at)).getTime() > GIVE_UP_MS;
    if ((failure.responseCode ?? 500) >= 500 || isOld) return giveUp(messageOf(failure));
    tries = { mailId, count: tries.mailId === mailId ? tries.count + 1 : 1 };
    if (tries.count % TRIES_IN_TURN !== 0) throw failure;
    // The update is a new event.
    await tx.query('UPDATE orders.mail SET deferrals = deferrals + 1 WHERE mail_id = ?', [mailId]);
  };

  const client = await connect(connection);
  try {
    const handler = async (events: ChangeEvent[], tx: Transaction): Promise<void> => {
      for (const event of events) await deliver(event, tx);
    };
    const subscription = await client.subscribe(MAIL_LISTENER, handler, { onError });
    return {
      closed: subscription.closed,
      async close() {
        await subscription.close();
        await client.close();
        transport.close();
      },
    };
  } catch (error) {
    await client.close();
    throw error;
  }
}

/** Any other failure, such as a server that is down or wants a login (530), would befall every mail, so the queue waits. */
function isAboutThisMail({ code, responseCode }: SmtpFailure): boolean {
  return (code === 'EENVELOPE' || code === 'EMESSAGE') && responseCode !== 530 && responseCode !== 421;
}
