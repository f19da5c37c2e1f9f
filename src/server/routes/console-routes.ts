import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { extname } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { type HttpAnswer, type HttpRoute, NOT_FOUND, pathOf } from '../../net/http/front-end.js';

const FOLDER = new URL('../../console/', import.meta.url);
const FILES_PATH = '/console/';
const TO_PAGE: HttpAnswer = { status: 302, body: 'the console is at /', headers: { Location: '/' } };

const CONTENT_TYPES: ReadonlyMap<string, string> = new Map([
  ['.html', 'text/html; charset=utf-8'],
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
  ['.svg', 'image/svg+xml'],
  ['.woff2', 'font/woff2'],
  ['.txt', 'text/plain; charset=utf-8'],
]);

/** Only the console's own files run, only this server is reached, and no string can become markup or code. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "font-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

interface ConsoleFile {
  readonly plain: Buffer;
  readonly compressed: Buffer;
  readonly tag: string;
}

async function load(name: string): Promise<[string, ConsoleFile]> {
  const plain = await readFile(new URL(name, FOLDER));
  const tag = `W/"${createHash('sha256').update(plain).digest('base64url')}"`;
  return [name, { plain, compressed: await promisify(gzip)(plain), tag }];
}

/**
 * The console's files, which hold no data and so need no login. They are read together on first use, so they
 * stay of one build, and a request's path is only ever a key of that list.
 */
export function consoleRoutes(needsLogin: () => boolean): [string, HttpRoute][] {
  let files: Promise<ReadonlyMap<string, ConsoleFile>> | undefined;
  const loadAll = async (): Promise<ReadonlyMap<string, ConsoleFile>> => {
    try {
      return new Map(await Promise.all((await readdir(FOLDER)).map(load)));
    } catch (error) {
      files = undefined;
      throw error;
    }
  };
  const serve = async ({ headers }: IncomingMessage, name: string): Promise<HttpAnswer> => {
    files ??= loadAll();
    const file = (await files).get(name);
    if (file === undefined) return NOT_FOUND;
    const common = {
      'Content-Type': CONTENT_TYPES.get(extname(name)) ?? 'application/octet-stream',
      'Content-Security-Policy': POLICY,
      'Referrer-Policy': 'no-referrer',
      'Cache-Control': 'no-cache',
      Vary: 'Accept-Encoding',
      ETag: file.tag,
    };
    if (headers['if-none-match'] === file.tag) return { status: 304, body: new Uint8Array(), headers: common };
    return /\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(String(headers['accept-encoding']))
      ? { status: 200, body: file.compressed, headers: { ...common, 'Content-Encoding': 'gzip' } }
      : { status: 200, body: file.plain, headers: common };
  };
  return [
    ['/', (request) => serve(request, 'index.html')],
    ['/console', () => TO_PAGE],
    [FILES_PATH, () => TO_PAGE],
    [`${FILES_PATH}server.json`, () => ({ status: 200, body: { needsLogin: needsLogin() } })],
    [`${FILES_PATH}*`, (request) => serve(request, pathOf(request).slice(FILES_PATH.length))],
  ];
}
