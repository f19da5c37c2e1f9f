import { render } from 'preact';
import '../../../design/base.css';
import '../../../design/font.css';
import './styles/layout.css';
import './styles/stages.css';
import './styles/forms.css';
import './styles/panels.css';
import './styles/dialogs.css';
import { App } from './app.js';

render(<App />, document.body);
