import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContext } from 'node:tls';
import type { TlsOptions } from './server-api.js';
import { StartupError } from './startup-error.js';
import { systemErrorText } from './system-error-text.js';

export interface TlsSettings {
  /** These three are PEM. */
  readonly cert: Buffer;
  readonly key: Buffer;
  readonly ca: Buffer | undefined;
  readonly context: SecureContext;
  readonly isOptional: boolean;
}

function read(what: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    throw new StartupError(`cannot read the TLS ${what} ${path}: ${systemErrorText(cause)}`, { cause });
  }
}

export function readCertificates(what: string, path: string): Buffer {
  const pem = read(what, path);
  try {
    new X509Certificate(pem.toString());
    return pem;
  } catch (cause) {
    throw new StartupError(`the TLS ${what} ${path} holds no certificate in PEM form`, { cause });
  }
}

/** Reads the files, and checks that they suit each other. Throws `StartupError`. */
export function tlsSettings({ certFile, keyFile, caFile, optional = false }: Partial<TlsOptions>): TlsSettings {
  if (certFile === undefined || keyFile === undefined) {
    throw new StartupError('TLS needs both a certificate and its key: give --tls-cert and --tls-key');
  }
  const cert = readCertificates('certificate', certFile);
  const key = read('key', keyFile);
  const ca = caFile === undefined ? undefined : readCertificates('authority', caFile);
  try {
    return { cert, key, ca, context: createSecureContext({ cert, key, minVersion: 'TLSv1.2' }), isOptional: optional };
  } catch (cause) {
    const problem = `${keyFile} is not the key of ${certFile}, in PEM form and without a passphrase`;
    throw new StartupError(`${problem}: ${(cause as Error).message}`, { cause });
  }
}
