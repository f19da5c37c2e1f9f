import { ProtocolError } from '../../protocol/protocol-error.js';
import { OK } from '../../protocol/replies.js';
import type { HelloRequest } from '../../protocol/requests.js';
import type { FrontEndOptions } from '../front-end-options.js';
import type { Login, PendingLogin } from '../login/logins.js';
import type { Visit } from '../visit.js';
import { nameField } from './greeting.js';
import type { ReplyWriter } from './reply-writer.js';

/** `login` is null while no user exists. */
export type Admit = (login: (Login & { readonly serverFinal: string }) | null) => void;

/** Takes a client through its login. Once the server has users, that needs two HELLOs, with a SCRAM message each. */
export class Reception {
  private pending: PendingLogin | null = null;

  constructor(
    private readonly visit: Visit,
    private readonly writer: ReplyWriter,
    private readonly logins: FrontEndOptions['logins'],
  ) {}

  /** Calls `admit` if this HELLO completes the login. A throw or a rejection ends the connection. */
  hello([, id, fields]: HelloRequest, admit: Admit): Promise<void> | undefined {
    if (!this.logins.areRequired) {
      admit(null);
      return undefined;
    }
    const message = fields.get('scram') ?? undefined;
    if (message !== undefined && typeof message !== 'string') {
      throw new ProtocolError('the scram of HELLO must be a string');
    }
    if (this.pending !== null) return this.pending.finish(message ?? '').then(admit);
    const visitor = { protocol: 'native', address: this.visit.address, user: nameField(fields, 'user') ?? '' } as const;
    if (message === undefined) throw this.logins.refuse(visitor);
    this.pending = this.logins.begin(visitor, message);
    this.writer.write([OK, id, { scram: this.pending.serverFirst }]);
    return undefined;
  }
}
