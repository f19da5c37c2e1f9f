// The flags of `server start` that make the server a member of a cluster.
import { resolve } from 'node:path';
import type { Option } from 'commander';
import type { MemberOptions } from '../../server/server-api.js';
import { flag, wholeNumber } from '../flags.js';

export interface MemberFlags {
  readonly locators?: string;
  readonly serverGroups?: string;
  readonly memberName?: string;
  readonly memberPort?: number;
  readonly advertiseAddress?: string;
  readonly memberTimeout?: number;
  readonly clusterName?: string;
  readonly clusterSecretFile?: string;
  readonly locatorCert?: string;
  readonly locatorKey?: string;
  readonly locatorCa?: string;
}

export function memberFlags(): Option[] {
  const file = (text: string): string => resolve(text);
  return [
    flag('--locators <addresses>', 'join a cluster: its locators or any etcd, as host:port, separated by commas'),
    flag('--server-groups <names>', "the member's groups, separated by commas; a single server is in every group"),
    flag('--member-name <name>', 'what sys.members calls this member'),
    flag('--member-port <port>', 'the port for other members; a free one by default').argParser(wholeNumber(0, 65_535)),
    flag('--advertise-address <host>', 'where others reach this member, if not at its bind address'),
    flag('--member-timeout <ms>', 'the silence after which a member is given up; 3000 by default').argParser(
      wholeNumber(2000, 600_000),
    ),
    flag('--cluster-name <name>', 'keeps apart clusters that share locators; gridd by default'),
    flag('--cluster-secret-file <file>', "the members' shared secret; or set GRIDD_CLUSTER_SECRET").argParser(file),
    flag('--locator-ca <file>', "the authority of the locators' certificates, if it is not --tls-ca").argParser(file),
    flag('--locator-cert <file>', 'the certificate to show them, if it is not --tls-cert').argParser(file),
    flag('--locator-key <file>', "that certificate's private key").argParser(file),
  ];
}

/** The secret itself is never among them, since a detached server gets its options as an argument. */
export function memberOptions(flags: MemberFlags): MemberOptions {
  const { locators, serverGroups, memberName, memberPort, advertiseAddress, clusterName, clusterSecretFile } = flags;
  const { locatorCert: certFile, locatorKey: keyFile, locatorCa: caFile } = flags;
  return {
    locators,
    serverGroups,
    memberName,
    memberPort,
    advertiseAddress,
    memberTimeoutMs: flags.memberTimeout,
    clusterName,
    clusterSecretFile,
    locatorTls: certFile || keyFile || caFile ? { certFile, keyFile, caFile } : undefined,
  };
}
