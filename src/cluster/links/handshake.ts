// The acceptor sends a challenge. The dialler says who it is and whom it wants, with its proof and a challenge of its
// own. The acceptor answers with its proof, or refuses. So a stranger who dials gets nothing to guess the secret from.
// These three are JSON, since MessagePack's extensions are not for strangers' bytes.
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { FrameStream } from './frame-stream.js';
import { type LinkIdentity, LinkLost, type LinkOptions, LinkRefused } from './link-options.js';

/** Members speak to each other only if this is the same. */
const LINK_VERSION = 1;

const REFUSALS = {
  version: "the members' versions of gridd cannot work together",
  secret: 'the members do not have the same cluster secret, which is required except on loopback',
  cluster: 'the members belong to different clusters',
  member: 'the member at that address is not the one expected, or does not accept this one',
} as const;

type Greeting = Readonly<Record<string, unknown>>;

/** Resolves once the acceptor has proved itself to be `expected`. */
export async function greetAcceptor(stream: FrameStream, expected: LinkIdentity, options: LinkOptions): Promise<void> {
  const challenge = await read(stream);
  if (challenge.version !== LINK_VERSION) throw refusal('version');
  if (!mayLink(stream, options)) throw refusal('secret');
  const nonce = newNonce();
  const from = toIdentity(options.identity());
  const to = toIdentity(expected);
  const terms = [challenge.nonce, nonce, from, to];
  write(stream, { version: LINK_VERSION, nonce, from, to, proof: prove('dialler', terms, options) });
  const { refused, proof } = await read(stream);
  if (typeof refused === 'string' && Object.hasOwn(REFUSALS, refused)) throw refusal(refused as LinkRefused['reason']);
  if (!isSame(proof, prove('acceptor', terms, options))) throw refusal('secret');
}

/** Resolves once the dialler has proved itself. It then waits for `welcome` or `refuse`. */
export async function greetDialler(
  stream: FrameStream,
  options: LinkOptions,
): Promise<{ peer: LinkIdentity; welcome(): void; refuse(): void }> {
  const refuse = (reason: LinkRefused['reason']): LinkRefused => {
    write(stream, { refused: reason });
    stream.end(REFUSALS[reason]);
    return refusal(reason);
  };
  const nonce = newNonce();
  write(stream, { version: LINK_VERSION, nonce });
  const hello = await read(stream);
  if (hello.version !== LINK_VERSION) throw refuse('version');
  const peer = toIdentity(hello.from);
  const wanted = toIdentity(hello.to);
  const terms = [nonce, hello.nonce, peer, wanted];
  if (!mayLink(stream, options) || !isSame(hello.proof, prove('dialler', terms, options))) throw refuse('secret');
  const own = options.identity();
  if (peer.clusterId !== own.clusterId || wanted.clusterId !== own.clusterId) throw refuse('cluster');
  if (wanted.member !== own.member || wanted.incarnation !== own.incarnation) throw refuse('member');
  return {
    peer,
    welcome: () => write(stream, { proof: prove('acceptor', terms, options) }),
    refuse: () => void refuse('member'),
  };
}

function mayLink({ socket }: FrameStream, { secret }: LinkOptions): boolean {
  return Boolean(secret) || /^(::1$|(::ffff:)?127\.)/.test(socket.remoteAddress ?? '');
}

function prove(role: 'dialler' | 'acceptor', terms: readonly unknown[], { secret = '' }: LinkOptions): string {
  return createHmac('sha256', secret)
    .update(JSON.stringify(['gridd link', role, ...terms]))
    .digest('base64');
}

function isSame(given: unknown, proof: string): boolean {
  if (typeof given !== 'string' || Buffer.byteLength(given) !== proof.length) return false;
  return timingSafeEqual(Buffer.from(given), Buffer.from(proof));
}

function newNonce(): string {
  return randomBytes(24).toString('base64');
}

function refusal(reason: LinkRefused['reason']): LinkRefused {
  return new LinkRefused(reason, REFUSALS[reason]);
}

function toIdentity(value: unknown): LinkIdentity {
  const { clusterId, member, incarnation } = (value ?? {}) as Greeting;
  if (typeof clusterId === 'string' && typeof member === 'number' && typeof incarnation === 'number') {
    return { clusterId, member, incarnation };
  }
  throw new LinkLost('the peer is not a member');
}

function write(stream: FrameStream, greeting: Greeting): void {
  stream.send(Buffer.from(JSON.stringify(greeting)));
}

async function read(stream: FrameStream): Promise<Greeting> {
  const frame = await stream.next();
  try {
    return { ...JSON.parse(frame.toString()) };
  } catch {
    throw new LinkLost('the peer is not a member');
  }
}
