import type { Variant } from './values/variant.js';

/** Finds a script's function by its name in any letter case. */
export type EntryPoints = (name: string) => ((...args: Variant[]) => Variant | Promise<Variant>) | undefined;
