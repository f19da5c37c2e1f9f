import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls, rootCertificates } from 'node:tls';
import { awakeTimeout } from '../awake-timeout.js';
import type { ClusterTls } from '../cluster-tls.js';
import { FrameStream } from './frame-stream.js';
import { greetAcceptor } from './handshake.js';
import { Link } from './link.js';
import type { LinkIdentity, LinkOptions } from './link-options.js';

/** Rejects with `LinkLost`, or its subclass `LinkRefused`, within `options.silenceMs`. */
export async function dialLink(
  { host, port }: { readonly host: string; readonly port: number },
  expected: LinkIdentity,
  options: LinkOptions,
): Promise<Link> {
  const stream = new FrameStream(options.tls ? secureSocket(host, port, options.tls) : connect(port, host));
  const cancel = awakeTimeout(options.silenceMs, () => stream.destroy(`no answer in ${options.silenceMs} ms`));
  try {
    await greetAcceptor(stream, expected, options);
    return new Link(stream, expected, options);
  } catch (error) {
    stream.destroy('the handshake failed');
    throw error;
  } finally {
    cancel();
  }
}

/** With no authority named, members may also share one self-signed certificate. */
function secureSocket(host: string, port: number, { cert, ca }: ClusterTls): Socket {
  const trusted = ca ?? (cert === undefined ? undefined : [cert, ...rootCertificates]);
  return connectTls({ host, port, servername: isIP(host) ? undefined : host, ca: trusted });
}
