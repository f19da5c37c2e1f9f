import { render } from 'preact';
import { connect } from '../client/index.js';
import '../design/base.css';

const client = await connect(`gridd://${location.host}`);
const { rows } = await client.query('SELECT version() AS version');
render(<p>{String(rows[0].version)}</p>, document.body);
