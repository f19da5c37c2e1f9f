import type { EntryPoints } from '../entry-points.js';
import { fromJavaScript, toJavaScript } from './bridge.js';

export function startJavaScript(): EntryPoints {
  return (name) => {
    const spelling = Object.keys(globalThis).find((key) => key.toLowerCase() === name.toLowerCase()) ?? name;
    // A function that is declared with `const` is no property of the global object.
    const found: unknown = new Function(`return typeof ${spelling} === 'function' && ${spelling}`)();
    if (typeof found !== 'function') return undefined;
    return async (...args) => fromJavaScript(await found(...args.map(toJavaScript)));
  };
}
