import type { Identifier, Node, QualifiedName } from './node.js';

/** Only what is written is present. */
export interface UserOptions {
  readonly password?: string;
  readonly admin?: boolean;
}

export interface CreateUser extends Node<'createUser'>, UserOptions {
  readonly name: Identifier;
  readonly ifNotExists: boolean;
  readonly password: string;
}

export interface AlterUser extends Node<'alterUser'>, UserOptions {
  /** Absent for CURRENT_USER. */
  readonly name?: Identifier;
}

export interface DropUser extends Node<'dropUser'> {
  readonly names: readonly Identifier[];
  readonly ifExists: boolean;
}

export const PRIVILEGES_BY_OBJECT = {
  relation: ['select', 'insert', 'update', 'delete', 'truncate', 'references'],
  routine: ['execute'],
  schema: ['create', 'usage'],
} as const;

export type GrantedObject = keyof typeof PRIVILEGES_BY_OBJECT;
export type Privilege = (typeof PRIVILEGES_BY_OBJECT)[GrantedObject][number];

export interface Grant extends Node<'grant' | 'revoke'> {
  /** Empty for ALL. Each suits the kind of object. */
  readonly privileges: readonly Privilege[];
  readonly object: GrantedObject;
  /** Set for ALL … IN SCHEMA, when `names` are those of schemas. */
  readonly all?: 'tables' | 'functions' | 'procedures' | 'routines';
  readonly names: readonly QualifiedName[];
  /** `public` stands for every user. */
  readonly grantees: readonly Identifier[];
}

export type AccessStatement = CreateUser | AlterUser | DropUser | Grant;
