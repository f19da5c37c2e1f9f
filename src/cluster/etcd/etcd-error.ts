export class EtcdError extends Error {
  override readonly name = 'EtcdError';

  constructor(
    message: string,
    /** False if the request surely had no effect. */
    readonly isOutcomeUnknown: boolean,
    /** `refused` is the cluster's answer, which every endpoint would give. The others are about one endpoint. */
    readonly reason: 'refused' | 'unreachable' | 'leaderless' = 'unreachable',
  ) {
    super(message);
  }
}
