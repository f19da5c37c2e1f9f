import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import { ensureDebianPackage } from './debian-package.js';

const DEBIAN_PATH = '/usr/bin/chromium';
/** Tests use only their own servers on 127.0.0.1, so the browser resolves no name and does nothing of its own accord. */
const FLAGS = [
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--no-proxy-server',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--disable-gpu',
];

/** Starts the Chromium on PATH, headless and with an empty profile. If there is none, Debian's is installed. */
export function launchChromium(): Promise<Browser> {
  const candidates = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'chromium'));
  const executablePath = candidates.find((path) => existsSync(path)) ?? DEBIAN_PATH;
  ensureDebianPackage('chromium', executablePath);
  return chromium.launch({ executablePath, args: FLAGS });
}
