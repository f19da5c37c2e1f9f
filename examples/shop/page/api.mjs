/** @type {Promise<unknown>} */
let lastCall = Promise.resolve();

/**
 * Calls the order server. A refusal is thrown, in the pipeline's own words if it gave any.
 * Calls go one after another, so the first change has its cookie before the second, and the last click counts.
 * @template Reply
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<Reply>}
 */
export async function api(method, path, body) {
  const request = body && { headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) };
  const call = lastCall.then(() => fetch(`/api/${path}`, { method, ...request }));
  lastCall = call.catch(() => {});
  const response = await call.catch(() => {
    throw new Error('The shop cannot be reached. Please try again.');
  });
  const reply = await response.json();
  if (response.ok) return reply;
  throw new Error(reply.messages?.join(' ') || `Sorry, ${reply.error}.`);
}
