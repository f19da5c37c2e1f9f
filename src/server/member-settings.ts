import { readFileSync } from 'node:fs';
import type { ClusterSettings } from '../cluster/cluster-settings.js';
import type { ClusterTls } from '../cluster/cluster-tls.js';
import { isLoopback } from '../net/loopback.js';
import { advertisedHost } from './advertised-host.js';
import { locatorUrl, parseLocators } from './locator-address.js';
import type { MemberOptions } from './server-api.js';
import { StartupError } from './startup-error.js';
import { systemErrorText } from './system-error-text.js';
import { readCertificates, type TlsSettings, tlsSettings } from './tls-settings.js';
import { whole } from './whole-setting.js';

const MIN_SECRET_LENGTH = 16;
/** etcd grants no shorter lease with its default settings. */
const MIN_TIMEOUT_MS = 2000;
const MAX_TIMEOUT_MS = 600_000;
/** A member's name also names its folder in a backup. */
const NAME = /^(?!\.+$)[\w.-]{1,64}$/;

/** Null for a single server. `host` and `tls` are those of the client port. Throws `StartupError`. */
export function memberSettings(
  options: MemberOptions,
  host: string,
  tls: TlsSettings | undefined,
): ClusterSettings | null {
  if (options.locators === undefined) return null;
  const locators = parseLocators(options.locators);
  // An unset variable in a script must not turn a member into a single server.
  if (locators.length === 0) throw new StartupError('the list of locators is empty');
  const advertised = advertisedHost(host, options.advertiseAddress);
  const secret = secretOf(options);
  if (secret === undefined && !(isLoopback(host) && isLoopback(advertised))) {
    throw new StartupError(
      "a member beyond loopback needs the cluster's secret: give --cluster-secret-file or GRIDD_CLUSTER_SECRET",
    );
  }
  const linkTls = tls && toText(tls);
  const etcdTls = options.locatorTls ? locatorTlsOf(options.locatorTls) : linkTls;
  const isEtcdSecure = options.locatorTls !== undefined || tls?.ca !== undefined;
  const groups = [options.serverGroups ?? []].flat().flatMap((text) => text.toLowerCase().split(','));
  return {
    locators: [...new Set(locators.map((locator) => locatorUrl(locator, isEtcdSecure)))],
    serverGroups: [...new Set(groups.map((group) => group.trim()).filter(Boolean))],
    name: options.memberName === undefined ? undefined : checkedName('member', options.memberName),
    host,
    port: whole('memberPort', options.memberPort ?? 0, 0, 65_535),
    advertisedHost: advertised,
    timeoutMs: whole('memberTimeoutMs', options.memberTimeoutMs ?? 3000, MIN_TIMEOUT_MS, MAX_TIMEOUT_MS),
    clusterName: checkedName('cluster', options.clusterName ?? 'gridd'),
    secret,
    tls: linkTls,
    etcdTls,
  };
}

function checkedName(what: string, name: string): string {
  if (NAME.test(name)) return name;
  throw new StartupError(
    `"${name}" cannot name a ${what}: give up to 64 letters, digits, dots, hyphens or underscores`,
  );
}

function secretOf({ clusterSecret, clusterSecretFile }: MemberOptions): string | undefined {
  const fromFile = clusterSecretFile === undefined ? undefined : readSecret(clusterSecretFile);
  const secret = (clusterSecret ?? fromFile ?? (process.env.GRIDD_CLUSTER_SECRET || undefined))?.trim();
  if (secret === undefined || secret.length >= MIN_SECRET_LENGTH) return secret;
  throw new StartupError(`the cluster's secret must have at least ${MIN_SECRET_LENGTH} characters`);
}

function readSecret(path: string): string {
  try {
    const bytes = readFileSync(path);
    // Windows PowerShell writes UTF-16. Random bytes are taken as they are, since decoding them would lose some.
    if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString('utf16le');
    if (bytes[0] === 0xfe && bytes[1] === 0xff && bytes.length % 2 === 0) return bytes.swap16().toString('utf16le');
    return bytes.toString(bytes.equals(Buffer.from(bytes.toString())) ? 'utf8' : 'latin1');
  } catch (cause) {
    throw new StartupError(`cannot read the cluster's secret ${path}: ${systemErrorText(cause)}`, { cause });
  }
}

function locatorTlsOf(files: NonNullable<MemberOptions['locatorTls']>): ClusterTls {
  if (files.certFile !== undefined || files.keyFile !== undefined) return toText(tlsSettings(files));
  return { ca: files.caFile && readCertificates('authority', files.caFile).toString() };
}

function toText({ cert, key, ca }: TlsSettings): ClusterTls {
  return { cert: cert.toString(), key: key.toString(), ca: ca?.toString() };
}
