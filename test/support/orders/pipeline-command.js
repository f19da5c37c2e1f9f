import assert from 'node:assert/strict';
import { runGridd, temporaryFolder } from '../grid.js';

/** Ways to run `gridd pipeline` against a grid, in the new folder `cwd`. */
export function pipelineCommand(t, grid) {
  const cwd = temporaryFolder(t);
  const pipeline = (args, options) => runGridd(['pipeline', ...args, '--port', grid.port], { cwd, ...options });
  const outputOf = async (args, options) => {
    const { status, stdout, stderr } = await pipeline(args, options);
    assert.equal(status, 0, stderr);
    return stdout;
  };
  const refusalOf = async (args, options) => {
    const { status, stdout, stderr } = await pipeline(args, options);
    assert.deepEqual([status, stdout], [1, '']);
    assert.match(stderr, /^error: .*\n$/);
    return stderr;
  };
  return { cwd, pipeline, outputOf, refusalOf };
}
