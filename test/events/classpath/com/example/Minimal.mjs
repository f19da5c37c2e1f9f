export default { processEvents() {} };
