import { render } from 'preact';
import '../design/font.css';
import '../design/base.css';
import './styles/shell.css';
import './styles/parts.css';
import './styles/tables.css';
import './styles/drawings.css';
import { App } from './shell/app.js';

render(<App />, document.getElementById('app') as HTMLElement);
