// Preloaded into `gridd sql`, so that it takes its pipes for an 80-column terminal. Node alone cannot open a real one.
Object.assign(process.stdin, { isTTY: true, setRawMode: () => process.stdin });
Object.assign(process.stdout, { isTTY: true, columns: 80 });
// A terminal shows both streams in the order written.
process.stderr.write = process.stdout.write.bind(process.stdout);
