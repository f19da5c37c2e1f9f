import { SqlError } from '../../sql/sql-error.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Identified, Right, UserDefinition } from '../catalog/definitions.js';
import { adminOnly, denied, type Need } from './need.js';
import { grantKey, hasRight } from './rights.js';

/** Whom a connection acts for. A front end gives `user` only after a login, and `anonymous` only while no user exists. */
export type Identity =
  { readonly kind: 'server' } | { readonly kind: 'anonymous' } | { readonly kind: 'user'; readonly id: number };

type Principal = Pick<UserDefinition, 'name' | 'admin'>;

const SERVER_KEY = -1;
const ANONYMOUS_KEY = 0;

/**
 * What one connection may do. It reads the catalog at each question, so a change is in force as soon as it commits.
 * A transaction with a catalog of its own has the lock that all DDL needs, so that one is never out of date.
 */
export class Access {
  private seen: Catalog['users'] | null = null;
  /** Null if the connection's user has been dropped, or if it has none and now needs one. */
  private principal: Principal | null = null;

  constructor(
    public identity: Identity,
    private givenName: string,
    private readonly committed: () => Catalog,
    private readonly catalog: () => Catalog,
  ) {}

  get name(): string {
    return this.givenName;
  }

  /** The same for all connections of one user, and different for a later user of the same name. */
  get key(): number {
    const { identity } = this;
    return identity.kind === 'user' ? identity.id : identity.kind === 'server' ? SERVER_KEY : ANONYMOUS_KEY;
  }

  /** True too for the server's own connections, and for everyone while no user exists. */
  get isAdmin(): boolean {
    return this.current()?.admin === true;
  }

  /** Why the connection may no longer be used, or null. */
  get lapse(): SqlError | null {
    if (this.current() !== null) return null;
    return this.identity.kind === 'user'
      ? new SqlError('28000', `the user "${this.name}" has been dropped`)
      : new SqlError('28000', 'the server has users now: connect again, with a user name and a password');
  }

  /** Whether it may see what was done by the connections with this `key`. */
  maySee(key: number): boolean {
    return this.isAdmin || key === this.key;
  }

  mayActOn(other: Access): boolean {
    return this.maySee(other.key);
  }

  /** A schema is given by its name. */
  holds(right: Right, object: Identified | string): boolean {
    const principal = this.current();
    return principal !== null && hasRight(this.catalog(), principal, right, grantKey(object));
  }

  /** Throws 42501 unless every need is met. */
  require(needs: readonly Need[]): void {
    const principal = this.current();
    if (principal === null) throw this.lapse;
    if (principal.admin) return;
    const catalog = this.catalog();
    for (const need of needs) {
      if ('action' in need || !hasRight(catalog, need.of ?? principal, need.right, need.key)) throw denied(need);
    }
  }

  /** `action` completes "only an ADMIN user may". */
  requireAdmin(action: string): void {
    if (!this.isAdmin) throw adminOnly(action);
  }

  /** For the connection that has made the first user, and so knows that user's password. */
  become({ objectId, name }: UserDefinition): void {
    this.identity = { kind: 'user', id: objectId };
    this.givenName = name;
    this.seen = null;
  }

  private current(): Principal | null {
    const { users } = this.committed();
    if (users !== this.seen) {
      this.seen = users;
      this.principal = this.findPrincipal(users);
    }
    return this.principal;
  }

  private findPrincipal(users: Catalog['users']): Principal | null {
    const { identity, name } = this;
    if (identity.kind !== 'user') return identity.kind === 'server' || users.size === 0 ? { name, admin: true } : null;
    const user = users.get(name);
    return user?.objectId === identity.id ? user : null;
  }
}
