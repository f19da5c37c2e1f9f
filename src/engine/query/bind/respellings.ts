import type { Node } from '../../../sql/syntax/tree/node.js';
import type { Query, SelectItem, Star } from '../../../sql/syntax/tree/query.js';
import { mapTree } from '../../../sql/syntax/walk.js';

/** Rewriting copies nodes, so they are known by their place in the text. */
function keyOf({ kind, position }: Node): string {
  return `${kind} ${position}`;
}

/** Changes to a query's tree that write down what its names mean today. */
export class Respellings {
  private readonly changes = new Map<string, object>();
  private readonly stars = new Map<string, readonly SelectItem[]>();

  change<Changed extends Node>(node: Changed, fields: Partial<Changed>): void {
    this.changes.set(keyOf(node), fields);
  }

  spellOut(star: Star, items: readonly SelectItem[]): void {
    this.stars.set(keyOf(star), items);
  }

  apply(query: Query): Query {
    return mapTree(query, (node) => {
      if (node.kind === 'select')
        return { ...node, items: node.items.flatMap((item) => this.stars.get(keyOf(item)) ?? item) };
      const fields = this.changes.get(keyOf(node));
      return fields ? { ...node, ...fields } : node;
    });
  }
}
