/** Starts well, and ends its thread a moment later. */
export default {
  start: () => void setTimeout(() => process.exit(3), 10),
  processEvents: () => true,
};
