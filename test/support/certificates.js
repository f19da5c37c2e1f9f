// Node can read certificates but not make them, and `npm test` may not need OpenSSL's command.
import { generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from './grid.js';

const DAY_MS = 86_400_000;

function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(6, Buffer.from(hex, 'hex'));
const commonName = (text) => sequence(der(0x31, sequence(oid('550403'), der(12, text))));
const time = (ms) => der(23, `${new Date(ms).toISOString().replace(/\D/g, '').slice(2, 14)}Z`);
const extension = (hex, value) => sequence(oid(hex), der(4, value));

const ECDSA_WITH_SHA256 = sequence(oid('2a8648ce3d040302'));
const IS_AUTHORITY = extension('551d13', sequence(der(1, [255])));
const LOOPBACK_NAMES = extension('551d11', sequence(der(0x82, 'localhost'), der(0x87, [127, 0, 0, 1])));

function party(name) {
  return { name, ...generateKeyPairSync('ec', { namedCurve: 'P-256' }) };
}

function certify(subject, issuer, purpose) {
  const body = sequence(
    der(0xa0, der(2, [2])),
    der(2, [1], randomBytes(8)),
    ECDSA_WITH_SHA256,
    commonName(issuer.name),
    sequence(time(Date.now() - DAY_MS), time(Date.now() + DAY_MS)),
    commonName(subject.name),
    subject.publicKey.export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(purpose)),
  );
  const certificate = sequence(body, ECDSA_WITH_SHA256, der(3, [0], sign('sha256', body, issuer.privateKey)));
  return `-----BEGIN CERTIFICATE-----\n${certificate.toString('base64').replace(/.{1,64}/g, '$&\n')}-----END CERTIFICATE-----\n`;
}

/** A new authority, and a certificate from it for localhost and 127.0.0.1: `{ certFile, keyFile, caFile, ca }`. */
export function makeCertificates(t) {
  const folder = temporaryFolder(t);
  const write = (name, text) => {
    writeFileSync(join(folder, name), text, { mode: 0o600 });
    return join(folder, name);
  };
  const [authority, server] = [party('test authority'), party('localhost')];
  const ca = certify(authority, authority, IS_AUTHORITY);
  return {
    ca,
    caFile: write('ca.pem', ca),
    certFile: write('server.pem', certify(server, authority, LOOPBACK_NAMES)),
    keyFile: write('server.key', server.privateKey.export({ type: 'pkcs8', format: 'pem' })),
  };
}
