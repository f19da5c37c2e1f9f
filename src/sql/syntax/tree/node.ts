/** Every part of a tree: readonly data that survives `JSON.stringify`. Unquoted names are already in lower case. */
export interface Node<Kind extends string = string> {
  readonly kind: Kind;
  /** Where an error about this node should point: an offset into the text, in UTF-16 code units from 0. */
  readonly position: number;
  /** What is known to be wrong with this node. Only command trees are marked. */
  readonly errors?: readonly TreeError[];
}

export interface TreeError {
  /** The SQLSTATE. */
  readonly code: string;
  readonly message: string;
  readonly position?: number;
}

/** A name that an error may need to point at, such as a column in a list. */
export interface Identifier extends Node<'identifier'> {
  readonly name: string;
}

/** The name of something that lives in a schema. */
export interface QualifiedName extends Node<'qualifiedName'> {
  readonly schema?: string;
  readonly name: string;
}
