import type { Connection, MaybePromise } from '../../engine/session/connection.js';
import { SqlError } from '../../sql/sql-error.js';
import type { FrontEndOptions } from '../front-end-options.js';
import type { PendingLogin, Login as UserLogin } from '../login/logins.js';
import { SCRAM_MECHANISM } from '../login/scram-exchange.js';
import type { Visit } from '../visit.js';
import type { CancelKeys } from './cancel-keys.js';
import { Conversation } from './conversation/conversation.js';
import { CopyExchange } from './copy/copy-exchange.js';
import { type FieldReader, protocolViolation } from './wire/field-reader.js';
import type { MessageChannel, MessageHandler } from './wire/message-channel.js';
import { ClientMessage, ServerMessage } from './wire/message-types.js';
import { writeNotice, writeParameterStatus, writeReadyForQuery } from './wire/server-messages.js';
import { type Login, PROTOCOL_VERSION, readStartupPacket } from './wire/startup-packet.js';

const DECLINE = 0x4e; // N
const ACCEPT = 0x53; // S
const Authentication = { ok: 0, sasl: 10, saslContinue: 11, saslFinal: 12 } as const;

export interface Encryption {
  readonly requiresTls: boolean;
  /** Absent if the port has no certificate. The client then starts again, inside TLS. */
  readonly startTls: ((visit: Visit) => void) | undefined;
}

/** What all the connections of one port use. */
export interface SharedServices extends FrontEndOptions, Encryption {
  readonly cancelKeys: CancelKeys;
}

/** A connection until its first ReadyForQuery. Every error here ends it. */
export class Handshake implements MessageHandler {
  private readonly declined = new Set<'ssl' | 'gss'>();
  private packet: Login | undefined;
  private pending: PendingLogin | undefined;
  private connection: Connection | undefined;
  private reportsSettings = false;

  constructor(
    private readonly channel: MessageChannel,
    private readonly visit: Visit,
    private readonly services: SharedServices,
  ) {}

  handle(type: number, body: FieldReader): MaybePromise<void> {
    if (type === ClientMessage.terminate) return this.channel.close();
    if (this.packet !== undefined) return this.authenticate(this.packet, body);
    const packet = readStartupPacket(body);
    if (packet.kind === 'login') return this.beginLogin(packet);
    if (packet.kind !== 'cancel') return this.answerEncryption(packet.kind);
    this.services.cancelKeys.cancel(packet.processId, packet.secretKey);
    return this.channel.close();
  }

  onClose(): void {
    this.connection?.close();
  }

  private answerEncryption(kind: 'ssl' | 'gss'): void {
    const { channel, visit } = this;
    const { startTls } = this.services;
    if (this.declined.has(kind) || visit.isEncrypted) throw protocolViolation('encryption was requested twice');
    if (kind === 'gss' || startTls === undefined) {
      this.declined.add(kind);
      channel.output.byte(DECLINE);
      return;
    }
    // Whoever sits between the two ends could have put these bytes in.
    if (channel.hasUnreadInput) throw protocolViolation('unencrypted data came after the request for TLS');
    channel.output.byte(ACCEPT);
    channel.detach();
    startTls(visit);
  }

  private beginLogin(packet: Login): void {
    const { channel, visit, services } = this;
    if (visit.refusal !== null) throw visit.refusal;
    if (services.requiresTls && !visit.isEncrypted) {
      throw new SqlError('28000', 'this server requires TLS', { hint: 'Connect with sslmode=verify-full.' });
    }
    this.negotiate(packet);
    if (!services.logins.areRequired) {
      this.admit(packet, null);
      return;
    }
    this.packet = packet;
    channel.beginLogin();
    this.authentication(Authentication.sasl).string(SCRAM_MECHANISM).byte(0).finish();
  }

  private authenticate(packet: Login, body: FieldReader): MaybePromise<void> {
    if (this.pending !== undefined) {
      return this.pending.finish(body.restAsText()).then((login) => {
        if (this.channel.closed) return;
        this.authentication(Authentication.saslFinal).text(login.serverFinal).finish();
        this.admit(packet, login);
      });
    }
    if (body.string() !== SCRAM_MECHANISM) throw protocolViolation(`the only SASL mechanism is ${SCRAM_MECHANISM}`);
    if (body.int32() !== body.remainingBytes) throw protocolViolation('malformed SASL message');
    const visitor = { protocol: 'postgres', address: this.visit.address, user: packet.user } as const;
    this.pending = this.services.logins.begin(visitor, body.restAsText());
    return this.authentication(Authentication.saslContinue).text(this.pending.serverFirst).finish();
  }

  private authentication(step: number): MessageChannel['output'] {
    return this.channel.output.begin(ServerMessage.authentication).int32(step);
  }

  /** `login` is null while no user exists. */
  private admit(packet: Login, login: UserLogin | null): void {
    this.visit.greet(login === null || login.isAdmin ? null : login.name);
    this.authentication(Authentication.ok).finish();
    this.beginConversation(this.openConnection(packet, login));
  }

  private negotiate({ version, protocolOptions }: Login): void {
    if (version === PROTOCOL_VERSION && protocolOptions.length === 0) return;
    const { output } = this.channel;
    output.begin(ServerMessage.negotiateProtocolVersion).int32(PROTOCOL_VERSION).int32(protocolOptions.length);
    for (const name of protocolOptions) output.string(name);
    output.finish();
  }

  private openConnection({ user, database, settings }: Login, login: UserLogin | null): Connection {
    const { channel } = this;
    this.connection = this.services.connect({
      identity: login?.identity ?? { kind: 'anonymous' },
      user,
      database,
      copyPeer: new CopyExchange(channel),
      onNotice: (notice) => {
        writeNotice(channel.output, notice);
        channel.requestFlush();
      },
      onSetting: (name, value) => {
        if (this.reportsSettings) writeParameterStatus(channel.output, name, value);
      },
      onClose: (reason) => channel.close(reason instanceof SqlError ? reason : new SqlError('57P01', reason.message)),
    });
    for (const [name, value] of settings) this.connection.set(name, value);
    return this.connection;
  }

  private beginConversation(connection: Connection): void {
    const { channel } = this;
    const { cancelKeys, recordLatency } = this.services;
    const { output } = channel;
    const conversation = new Conversation(connection, channel, {
      recordLatency,
      onEnd: () => cancelKeys.unregister(connection.id),
    });
    const secretKey = cancelKeys.register(connection.id, () => conversation.cancel());
    channel.finishStartup(conversation);
    for (const [name, value] of connection.reportedSettings()) writeParameterStatus(output, name, value);
    this.reportsSettings = true;
    output.begin(ServerMessage.backendKeyData).int32(connection.id).int32(secretKey).finish();
    writeReadyForQuery(output, connection.transactionStatus);
    channel.requestFlush();
  }
}
