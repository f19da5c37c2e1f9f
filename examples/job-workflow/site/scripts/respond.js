// Words the answer for the person who sent the form. It is plain text, which the page escapes.
// biome-ignore lint/correctness/noUnusedVariables: the Scriptor calls it
function MSCSExecute(_config, form, context) {
  const owner = context.MessageManager.GetMessage(`step_${form._to_step}`);
  const outcome = owner === null ? 'has been posted' : `has gone ${form.action === 'back' ? 'back ' : ''}to ${owner}`;
  form.ResponseMessage = `Request ${form.request_id}, ${form.title}, ${outcome}.`;
  return 1;
}
