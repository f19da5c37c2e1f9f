import type { Connection } from '../../engine/session/connection.js';
import { SqlError } from '../../sql/sql-error.js';
import type { FrontEndOptions } from '../front-end-options.js';
import type { CancelKeys } from './cancel-keys.js';
import { Conversation } from './conversation/conversation.js';
import { CopyExchange } from './copy/copy-exchange.js';
import { STARTUP_TIMEOUT_MS } from './limits.js';
import { type FieldReader, protocolViolation } from './wire/field-reader.js';
import type { MessageChannel, MessageHandler } from './wire/message-channel.js';
import { ServerMessage } from './wire/message-types.js';
import { writeNotice, writeParameterStatus, writeReadyForQuery } from './wire/server-messages.js';
import { type Login, PROTOCOL_VERSION, readStartupPacket } from './wire/startup-packet.js';

const DECLINE = 0x4e; // N
const AUTHENTICATION_OK = 0;

/** What all the connections of one port use. */
export interface SharedServices extends Pick<FrontEndOptions, 'connect' | 'recordLatency'> {
  readonly cancelKeys: CancelKeys;
}

/** A connection until its first ReadyForQuery. Every error here ends it. */
export class Handshake implements MessageHandler {
  private readonly declined = new Set<'ssl' | 'gss'>();
  private readonly timer: NodeJS.Timeout;
  private connection: Connection | undefined;
  private reportsSettings = false;

  constructor(
    private readonly channel: MessageChannel,
    private readonly services: SharedServices,
  ) {
    const timeOut = (): void => channel.close(protocolViolation(`start-up took more than ${STARTUP_TIMEOUT_MS} ms`));
    this.timer = setTimeout(timeOut, STARTUP_TIMEOUT_MS);
  }

  handle(_type: number, body: FieldReader): void {
    const packet = readStartupPacket(body);
    switch (packet.kind) {
      case 'ssl':
      case 'gss':
        if (this.declined.has(packet.kind)) throw protocolViolation('encryption was requested twice');
        this.declined.add(packet.kind);
        this.channel.output.byte(DECLINE);
        break;
      case 'cancel':
        this.services.cancelKeys.cancel(packet.processId, packet.secretKey);
        this.channel.close();
        break;
      case 'login':
        this.negotiate(packet);
        this.channel.output.begin(ServerMessage.authentication).int32(AUTHENTICATION_OK).finish();
        this.beginConversation(this.openConnection(packet));
        break;
    }
  }

  onClose(): void {
    clearTimeout(this.timer);
    this.connection?.close();
  }

  private negotiate({ version, protocolOptions }: Login): void {
    if (version === PROTOCOL_VERSION && protocolOptions.length === 0) return;
    const { output } = this.channel;
    output.begin(ServerMessage.negotiateProtocolVersion).int32(PROTOCOL_VERSION).int32(protocolOptions.length);
    for (const name of protocolOptions) output.string(name);
    output.finish();
  }

  private openConnection({ user, database, settings }: Login): Connection {
    const { channel } = this;
    this.connection = this.services.connect({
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
    clearTimeout(this.timer);
    channel.finishStartup(conversation);
    for (const [name, value] of connection.reportedSettings()) writeParameterStatus(output, name, value);
    this.reportsSettings = true;
    output.begin(ServerMessage.backendKeyData).int32(connection.id).int32(secretKey).finish();
    writeReadyForQuery(output, connection.transactionStatus);
    channel.requestFlush();
  }
}
