import { StartupError } from './startup-error.js';

export const MAX_TIMER_MS = 0x7fff_ffff;

export function whole(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new StartupError(`${name} must be a whole number from ${min} to ${max}`);
}
