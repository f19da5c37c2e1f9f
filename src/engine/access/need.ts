import { SqlError } from '../../sql/sql-error.js';
import type { Identified, Right, UserDefinition } from '../catalog/definitions.js';
import { grantKey } from './rights.js';

export interface RightNeed {
  readonly right: Right;
  /** The object's key among grants. */
  readonly key: string;
  /** As messages name the object, such as `table orders`. */
  readonly object: string;
}

/** A right on an object, or else an action that only an ADMIN may take. */
export type Need = (RightNeed | { readonly action: string }) & {
  /** Set where it is not the connection's user who must have it, but the owner of a view. */
  readonly of?: UserDefinition;
};

export function needOn(
  right: Right,
  kind: string,
  object: (Identified & { readonly name: string }) | string,
): RightNeed {
  return { right, key: grantKey(object), object: `${kind} ${typeof object === 'string' ? object : object.name}` };
}

export function adminOnly(action: string): SqlError {
  return new SqlError('42501', `permission denied: only an ADMIN user may ${action}`);
}

export function denied(need: Need): SqlError {
  if ('action' in need) return adminOnly(need.action);
  if (need.right === 'own') return new SqlError('42501', `permission denied: must be owner of ${need.object}`);
  const who = need.of === undefined ? 'The statement' : `The owner of a view, ${need.of.name},`;
  return new SqlError('42501', `permission denied for ${need.object}`, {
    detail: `${who} needs the privilege ${need.right.toUpperCase()}.`,
  });
}
