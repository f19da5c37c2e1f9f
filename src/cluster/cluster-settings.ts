import type { ClusterTls } from './cluster-tls.js';

/** How a server joins a cluster. Never log it whole: it holds the secret and private keys. */
export interface ClusterSettings {
  /** etcd's client addresses, each `host:port` or a URL. */
  readonly locators: readonly string[];
  /** In lower case, each once. */
  readonly serverGroups: readonly string[];
  /** What the operator calls this member, if anything. */
  readonly name: string | undefined;
  /** Where this member listens for the others. Port 0 takes a free one. */
  readonly host: string;
  readonly port: number;
  /** Where other members and drivers find it. Never a wildcard address. */
  readonly advertisedHost: string;
  /** How long a member may be silent before the others go on without it. */
  readonly timeoutMs: number;
  /** Keeps clusters that share an etcd apart. It has no slash, so it can be one step of a key. */
  readonly clusterName: string;
  /** Absent only on loopback. */
  readonly secret: string | undefined;
  /** For the links between members. */
  readonly tls: ClusterTls | undefined;
  readonly etcdTls: ClusterTls | undefined;
}
