import { Fault } from './fault.js';

export const DAY_MS = 86_400_000;
const DAY_ZERO_MS = Date.UTC(1899, 11, 30);
const FIRST_DAY = -657_434;
const LAST_DAY = 2_958_465;

/** A date and time of day without a zone, in the years 100 to 9999. */
export class VbDate {
  /** @param serial Days since 30 December 1899. The fraction is the time of day, whatever the sign. */
  constructor(readonly serial: number) {
    if (!(serial > FIRST_DAY - 1 && serial < LAST_DAY + 1)) throw new Fault(6);
  }

  /** From a wall-clock time that is given as if it were UTC. */
  static fromClock(clockMs: number): VbDate {
    const days = Math.floor((clockMs - DAY_ZERO_MS) / DAY_MS);
    const fraction = (clockMs - DAY_ZERO_MS - days * DAY_MS) / DAY_MS;
    return new VbDate(days < 0 ? days - fraction : days + fraction);
  }

  /** The local time at an instant. */
  static fromInstant(epochMs: number): VbDate {
    return VbDate.fromClock(epochMs - new Date(epochMs).getTimezoneOffset() * 60_000);
  }

  /** The wall-clock time, to be read with the `getUTC` methods. */
  get clock(): Date {
    const days = Math.trunc(this.serial);
    return new Date(DAY_ZERO_MS + days * DAY_MS + Math.round(Math.abs(this.serial - days) * DAY_MS));
  }

  get instant(): Date {
    return new Date(this.clock.toISOString().slice(0, -1));
  }
}
