// What `gridd pipeline` does. It is loaded only when one of its commands runs.
export { edit } from './edit-in-editor.js';
export { insert, move, remove, set, stage } from './edit-parts.js';
export { check, components, history, list, show } from './inspect.js';
export { run } from './run-order.js';
export { create, deletePipeline, exportFile, importFile, revert } from './whole-pipelines.js';
