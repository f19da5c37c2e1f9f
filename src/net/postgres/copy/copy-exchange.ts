import type { ByteSink, ByteSource, CopyPeer, CopyShape } from '../../../engine/files/copy-peer.js';
import { SqlError } from '../../../sql/sql-error.js';
import { protocolViolation } from '../wire/field-reader.js';
import type { MessageChannel } from '../wire/message-channel.js';
import { ClientMessage, ServerMessage } from '../wire/message-types.js';
import { BinaryCopyReader, binaryCopyEncoder } from './binary-copy.js';

/** Clients often send a message for each row. Those that have arrived are joined, up to about this size. */
const JOINED_BYTES = 32 * 1024;

/** The COPY sub-protocol. It runs while the Query or Execute that began it is still being handled. */
export class CopyExchange implements CopyPeer {
  readonly binary: CopyPeer['binary'] = {
    reader: (columns, context) => new BinaryCopyReader(columns, context),
    encoder: binaryCopyEncoder,
  };

  constructor(private readonly channel: MessageChannel) {}

  receive(shape: CopyShape): ByteSource {
    this.announce(ServerMessage.copyInResponse, shape);
    this.channel.requestFlush();
    let isDone = false;
    return {
      next: () => {
        const pieces: Buffer[] = [];
        for (let sizeBytes = 0; !isDone && sizeBytes < JOINED_BYTES; ) {
          const message = this.channel.takeMessage();
          if (message === undefined) break;
          const { type, body } = message;
          if (type === ClientMessage.copyData) {
            sizeBytes += body.remainingBytes + 1;
            pieces.push(body.slice(body.remainingBytes));
          } else if (type === ClientMessage.copyDone) isDone = true;
          else if (type === ClientMessage.copyFail)
            throw new SqlError('57014', `COPY from stdin failed: ${body.string()}`);
          else this.passOver(type);
        }
        if (pieces.length > 0) return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
        return isDone ? null : this.channel.moreInput();
      },
    };
  }

  send(shape: CopyShape): ByteSink & { end(): void } {
    const { channel } = this;
    const { output } = channel;
    this.announce(ServerMessage.copyOutResponse, shape);
    let rowCount = 0;
    return {
      write(row): Promise<void> | undefined {
        output.begin(ServerMessage.copyData);
        (typeof row === 'string' ? output.text(row) : output.bytes(row)).finish();
        // Asking reads the clock, which costs as much as a short row.
        return (++rowCount % 16 === 0 || row.length > 1024) && channel.needsBreak() ? channel.takeBreak() : undefined;
      },
      end: () => output.begin(ServerMessage.copyDone).finish(),
    };
  }

  private announce(type: number, { columnCount, isBinary }: CopyShape): void {
    const { output } = this.channel;
    const format = isBinary ? 1 : 0;
    output.begin(type).byte(format).int16(columnCount);
    for (let column = 0; column < columnCount; column++) output.int16(format);
    output.finish();
  }

  /** Drivers send Flush and Sync after every Execute, before they know that it is a COPY. */
  private passOver(type: number): void {
    if (type === ClientMessage.flush || type === ClientMessage.sync) return;
    const violation = protocolViolation(`unexpected message type 0x${type.toString(16)} during COPY from stdin`);
    // The client is not following the conversation, so nothing that it sends next can be trusted.
    this.channel.close(violation);
    throw violation;
  }
}
