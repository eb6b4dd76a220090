import { render } from 'preact';
import { App } from './app.tsx';
import { followAddress } from './place.ts';
import { applyTheme } from './theme.tsx';

applyTheme();
followAddress();
render(<App />, document.body);
