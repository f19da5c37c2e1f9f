/** PEM text. `ca` is whom to trust; without it, the authorities that Node trusts. */
export interface ClusterTls {
  readonly cert?: string;
  readonly key?: string;
  readonly ca?: string;
}
