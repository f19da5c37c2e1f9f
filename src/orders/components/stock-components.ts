import type { ComponentType } from './component.js';

/** The components that every site has. */
export const STOCK_COMPONENTS: readonly ComponentType[] = [];
