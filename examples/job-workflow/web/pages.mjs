// The pages. The `html` tag escapes every value that is not itself made by it.
import { html } from 'hono/html';

/** @import { Row } from 'gridd/client' */
/** @typedef {ReturnType<typeof html>} Html */
/** @typedef {Readonly<Record<string, unknown>>} Values */

const STEPS = ['Hiring manager', 'HR manager', 'Recruiter', 'Web manager', 'Posted'];
const WEB_MANAGER = 4;
const CHOICES = {
  layout: { full: 'Full description', brief: 'Title and department' },
  place: { web: 'Web site', intranet: 'Intranet', both: 'Both' },
};

/**
 * @param {string} title
 * @param {Html} content
 * @returns {Html}
 */
export function page(title, content) {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Job requests</title>
<link rel="stylesheet" href="/style.css">
<nav><b>Job requests</b> <a href="/">New</a> <a href="/requests">Track</a> <a href="/postings">Postings</a> <a href="/mail">Mail</a></nav>
<main><h1>${title}</h1>${content}</main>
</html>`;
}

/**
 * @param {number} step From 1.
 * @returns {Html}
 */
function progress(step) {
  const items = STEPS.map((name, at) => html`<li aria-current="${at + 1 === step ? 'step' : 'false'}">${name}</li>`);
  return html`<ol class="steps">${items}</ol>`;
}

/**
 * @param {'layout' | 'place'} name
 * @param {string} legend
 * @param {unknown} chosen
 * @returns {Html}
 */
function choice(name, legend, chosen) {
  const options = Object.entries(CHOICES[name]).map(
    ([value, label]) =>
      html`<label><input type="radio" name="${name}" value="${value}" ${value === chosen ? 'checked' : ''}> ${label}</label>`,
  );
  return html`<fieldset><legend>${legend}</legend>${options}</fieldset>`;
}

/**
 * The form of a new request, or of one that is with its owner.
 * @param {Values} values
 * @param {number} step
 * @param {string[]} problems
 * @returns {Html}
 */
export function formPage(values, step, problems = []) {
  const isNew = values.request_id === undefined;
  const content = html`${progress(step)}
${problems.length > 0 && html`<ul role="alert">${problems.map((problem) => html`<li>${problem}</li>`)}</ul>`}
<form method="post" class="card">
  <label>Job title <input name="title" value="${values.title}"></label>
  <label>Department <input name="department" value="${values.department}"></label>
  <label>Description <textarea name="description" rows="5">${values.description}</textarea></label>
  ${isNew && html`<label>Your mail address <input name="email" inputmode="email" value="${values.email}"></label>`}
  ${step === WEB_MANAGER && [choice('layout', 'Layout', values.layout), choice('place', 'Post on', values.place)]}
  <label>Note <textarea name="note" rows="2">${values.note}</textarea></label>
  <p>
    <button name="action" value="forward" class="primary">${step === WEB_MANAGER ? 'Post the job' : `Send to ${STEPS[step]}`}</button>
    ${step > 1 && html`<button name="action" value="back">Send back to ${STEPS[step - 2]}</button>`}
  </p>
</form>`;
  return page(isNew ? 'Request a hire' : `Review request ${values.request_id}`, content);
}

/**
 * @param {string} requestId
 * @param {string} message
 * @returns {Html}
 */
export function responsePage(requestId, message) {
  const links = html`<a href="/requests/${requestId}">Track it</a>, or see <a href="/mail">the mail that went out</a>.`;
  return page('Done', html`<div class="card"><p role="status">${message}</p><p>${links}</p></div>`);
}

/**
 * @param {string[]} headings
 * @param {unknown[][]} rows
 * @returns {Html}
 */
function table(headings, rows) {
  if (rows.length === 0) return html`<p class="muted">There are none yet.</p>`;
  return html`<div class="card"><table>
<tr>${headings.map((heading) => html`<th>${heading}</th>`)}</tr>
${rows.map((cells) => html`<tr>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`)}
</table></div>`;
}

/**
 * @param {Row[]} requests
 * @returns {Html}
 */
export function listPage(requests) {
  const rows = requests.map(({ request_id: id, title, department, step }) => [
    id,
    html`<a href="/requests/${id}">${title}</a>`,
    department,
    STEPS[Number(step) - 1],
  ]);
  return page('Requests', table(['Number', 'Job', 'Department', 'Step'], rows));
}

/**
 * @param {Row} request
 * @param {Row[]} moves
 * @returns {Html}
 */
export function trackPage(request, moves) {
  const rows = moves.map(({ moved_at, from_step, to_step, note }) => [
    new Date(String(moved_at)).toLocaleString('en-US', { dateStyle: 'medium', timeStyle: 'short' }),
    STEPS[Number(from_step) - 1],
    STEPS[Number(to_step) - 1],
    note,
  ]);
  const content = html`${progress(Number(request.step))}${table(['When', 'From', 'To', 'Note'], rows)}`;
  return page(`Request ${request.request_id}: ${request.title}`, content);
}

/**
 * @param {Row[]} jobs
 * @returns {Html}
 */
export function postingsPage(jobs) {
  const boards = /** @type {const} */ (['web', 'intranet']).map((board) => {
    const cards = jobs
      .filter(({ place }) => place === board || place === 'both')
      .map(
        ({ title, department, description, layout }) =>
          html`<article class="card"><h3>${title}</h3><p class="muted">${department}</p>${layout === 'full' && html`<p class="text">${description}</p>`}</article>`,
      );
    return html`<section id="${board}"><h2>${CHOICES.place[board]}</h2>${cards.length > 0 ? cards : html`<p class="muted">No jobs are posted here.</p>`}</section>`;
  });
  return page('Postings', html`${boards}`);
}

/**
 * @param {Row[]} mails Each body ends in a line with a link of this site.
 * @returns {Html}
 */
export function mailPage(mails) {
  const cards = mails.map(({ mail_to, subject, body }) => {
    const lines = String(body).split('\n');
    const link = lines.pop();
    return html`<article class="card"><h3>${subject}</h3><p class="muted">To ${mail_to}</p><p class="text">${lines.join('\n').trim()}</p><a href="${link}">${link}</a></article>`;
  });
  const intro = "No mail server is set, so everyone's mail is shown here. Follow a link to act as its reader.";
  return page('Mail', html`<p class="muted">${intro}</p>${cards}`);
}
