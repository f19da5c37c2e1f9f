import { connect } from '../../client/connect.js';
import type { Address } from '../address.js';
import { inOneLine } from './in-one-line.js';

export function backUp(folder: string, { host, port }: Address): Promise<void> {
  return inOneLine(async () => {
    const client = await connect({ host, port });
    await client.query('CALL sys.backup(?)', [folder]).finally(() => client.close());
    console.log(`backed up to ${folder}`);
  });
}
