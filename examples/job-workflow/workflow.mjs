import { randomBytes } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { initOrders, openOrderSystem, readPipelineFile, SimpleList } from 'gridd/orders';

/** @import { Client } from 'gridd/client' */
/** @import { OrderSystem } from 'gridd/orders' */

const PIPELINE = 'job-request';
const SCHEMA = [
  'CREATE SCHEMA IF NOT EXISTS jobs',
  `CREATE TABLE IF NOT EXISTS jobs.requests (
     request_id INT GENERATED ALWAYS AS IDENTITY PRIMARY KEY, title TEXT NOT NULL, department TEXT NOT NULL,
     description TEXT NOT NULL, email TEXT NOT NULL, layout TEXT, place TEXT) PERSISTENT`,
  'CREATE TABLE IF NOT EXISTS jobs.workflow (request_id INT PRIMARY KEY, step INT NOT NULL, access_key TEXT) PERSISTENT',
  `CREATE TABLE IF NOT EXISTS jobs.track (
     entry INT GENERATED ALWAYS AS IDENTITY PRIMARY KEY, request_id INT NOT NULL, from_step INT NOT NULL,
     to_step INT NOT NULL, note TEXT NOT NULL, moved_at TIMESTAMP WITH TIME ZONE DEFAULT CURRENT_TIMESTAMP) PERSISTENT`,
];

/**
 * Creates the tables and the pipeline, on a grid that has neither, and opens the site.
 * @param {Client} client
 * @param {{ host?: string, port: number }} connection
 * @returns {Promise<OrderSystem>}
 */
export async function openWorkflow(client, { host, port }) {
  await initOrders(client);
  for (const sql of SCHEMA) await client.query(sql);
  const site = fileURLToPath(new URL('site/site.json', import.meta.url));
  const definition = await readPipelineFile(fileURLToPath(new URL(`site/${PIPELINE}.json`, import.meta.url)));
  const system = await openOrderSystem({ connection: { host, port }, site });
  await system.pipelines.save(PIPELINE, definition);
  return system;
}

/**
 * Runs a form through the six stages. Either all of it happens, and there is a message, or none, and there are problems.
 * @param {OrderSystem} system
 * @param {object} form
 * @param {string} baseUrl For the links in mail.
 * @returns {Promise<{ requestId: string, message: string, problems: string[] }>}
 */
export async function submit(system, form, baseUrl) {
  const FormErrors = new SimpleList();
  // A script's Math.random is not fit for secrets.
  const values = { FormErrors, BaseUrl: baseUrl, NextKey: randomBytes(16).toString('hex') };
  const { order, succeeded, errors } = await system.run(PIPELINE, form, { values });
  const problems = succeeded ? [] : [...Array.from(FormErrors, String), ...errors];
  return { requestId: order.text('request_id'), message: succeeded ? order.text('ResponseMessage') : '', problems };
}
