import { connect } from '../../client/connect.js';
import { type AddressFlags, connectOptionsOf } from '../address.js';
import { inOneLine } from './in-one-line.js';

export function backUp(folder: string, flags: AddressFlags): Promise<void> {
  return inOneLine(async () => {
    const client = await connect(connectOptionsOf(flags));
    await client.query('CALL sys.backup(?)', [folder]).finally(() => client.close());
    console.log(`backed up to ${folder}`);
  });
}
