import { SqlError } from '../sql/sql-error.js';

/** The peer broke the protocol. Nothing more that it sends can be trusted, so the connection ends. */
export class ProtocolError extends SqlError {
  constructor(message: string) {
    super('08P01', message);
  }
}
