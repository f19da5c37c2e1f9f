import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { DataFunctions } from '../../context/data-functions.js';
import type { ComponentKind, PaletteReply } from '../replies.js';

export const PaletteContext = createContext(undefined as unknown as Palette);

export interface Palette extends PaletteReply {
  readonly data: DataFunctions;
  kindOf(component: string): ComponentKind | undefined;
}

export function toPalette(reply: PaletteReply): Palette {
  return {
    ...reply,
    data: new DataFunctions(reply.locale, reply.currency),
    kindOf: (component) => reply.components.find(({ name }) => name.toLowerCase() === component.toLowerCase()),
  };
}

export function usePalette(): Palette {
  return useContext(PaletteContext);
}
