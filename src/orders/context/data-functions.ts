import { OrderError } from '../order-error.js';

/** Writes and reads amounts, numbers and dates as a locale does. A `convert…` gives null for text that it cannot read. */
export class DataFunctions {
  // Intl's formats take milliseconds to make, and most runs need none.
  #moneyFormat: Intl.NumberFormat | undefined;

  constructor(
    readonly locale = 'en-US',
    readonly currency = 'USD',
  ) {
    try {
      Intl.getCanonicalLocales(locale);
    } catch {
      throw new OrderError(`${locale} is not a locale such as en-US`);
    }
    if (!/^[A-Z]{3}$/i.test(currency)) throw new OrderError(`${currency} is not a currency code such as USD`);
  }

  /** 1099 is `$10.99`. */
  money(cents: number): string {
    return this.#money().format(cents / 10 ** this.#decimals());
  }

  number(value: number): string {
    return value.toLocaleString(this.locale, { maximumFractionDigits: 10 });
  }

  /** Dates and times are shown in UTC. */
  date(value: string | Date): string {
    return new Date(value).toLocaleDateString(this.locale, { timeZone: 'UTC' });
  }

  dateTime(value: string | Date): string {
    return new Date(value).toLocaleString(this.locale, { timeZone: 'UTC' });
  }

  /** `$1,234.50` is 123450. A fraction of a cent is not an amount. */
  convertMoneyStringToNumber(text: string): number | null {
    const symbol = this.#money()
      .formatToParts(1)
      .find(({ type }) => type === 'currency');
    const digits = this.#plainDigits(text.replace(symbol?.value ?? '', ''));
    if (digits === null || (digits.split('.')[1] ?? '').length > this.#decimals()) return null;
    const cents = Number(`${digits}e${this.#decimals()}`);
    return Number.isSafeInteger(cents) ? cents : null;
  }

  convertNumberString(text: string): number | null {
    const digits = this.#plainDigits(text);
    return digits === null ? null : Number(digits);
  }

  /** Gives `YYYY-MM-DD`, from that form or from the locale's. A year of two digits is from 1950 to 2049. */
  convertDateString(text: string): string | null {
    const fields = /^(\d{1,4})[-./](\d{1,2})[-./](\d{1,4})$/.exec(text.trim())?.slice(1);
    if (fields === undefined) return null;
    const names = ['year', 'month', 'day'];
    const local = new Intl.DateTimeFormat(this.locale).formatToParts(0).filter(({ type }) => names.includes(type));
    const order: string[] = fields[0].length === 4 ? names : local.map(({ type }) => type);
    const [year, month, day] = names.map((name) => Number(fields[order.indexOf(name)]));
    const date = new Date(Date.UTC(year < 50 ? year + 2000 : year, month - 1, day));
    return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.toISOString().slice(0, 10) : null;
  }

  /** Trimmed text, or null if its length is out of range. */
  cleanString(text: string, minLength = 0, maxLength = 255): string | null {
    const cleaned = text.trim();
    return cleaned.length >= minLength && cleaned.length <= maxLength ? cleaned : null;
  }

  #money(): Intl.NumberFormat {
    this.#moneyFormat ??= new Intl.NumberFormat(this.locale, { style: 'currency', currency: this.currency });
    return this.#moneyFormat;
  }

  #decimals(): number {
    return this.#money().resolvedOptions().maximumFractionDigits ?? 2;
  }

  /** Groups must be in their places, so that `1,5` is not read as fifteen. */
  #plainDigits(text: string): string | null {
    const hasComma = (1.5).toLocaleString(this.locale).includes(',');
    const spelled = hasComma ? text.replace(/[.,]/g, (mark) => (mark === ',' ? '.' : ',')) : text;
    const grouped = spelled.trim().replace(/[\s’']/g, ',');
    return /^[+-]?(\d+|\d{1,3}(,\d{2,3})*,\d{3})(\.\d+)?$/.test(grouped) ? grouped.replaceAll(',', '') : null;
  }
}
