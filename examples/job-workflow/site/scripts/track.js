// Adds the move to the request's history.
// biome-ignore lint/correctness/noUnusedVariables: the Scriptor calls it
function MSCSExecute(_config, form, context) {
  const move = [form.request_id, form._from_step, form._to_step, form.note ?? ''];
  context.query('INSERT INTO jobs.track (request_id, from_step, to_step, note) VALUES (?, ?, ?, ?)', move);
  return 1;
}
