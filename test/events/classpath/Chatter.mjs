let log;

/** Prints three lines for each event, logs as many as its id says, and then exits if the event is new. */
export default {
  init(_params, context) {
    log = context.log;
  },

  processEvents([{ newRow, possibleDuplicate }]) {
    if (possibleDuplicate) return true;
    for (const word of ['one', 'two', 'three']) console.log(`printed ${word}`);
    for (let line = 0; line < newRow.id; line++) log(`logged ${line}`);
    process.exit(1);
  },
};
