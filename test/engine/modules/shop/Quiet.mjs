export default { processEvents: () => true };
