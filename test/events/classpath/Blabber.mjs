/** Repeats its INITPARAMS in its log and its error. */
export default {
  init(params, context) {
    context.log(`connecting to ${params}`);
    throw new Error(`cannot reach ${params}`);
  },
  processEvents: () => true,
};
