import type { Dictionary } from '../model/dictionary.js';

export interface Card {
  readonly name: string;
  readonly type: string;
  /** Without spaces or dashes. */
  readonly number: string;
  /** NaN if it is not a whole number. */
  readonly expiryMonth: number;
  readonly expiryYear: number;
  readonly securityCode?: string;
}

export interface CardType {
  readonly name: string;
  readonly spellings: RegExp;
  readonly numbers: RegExp;
}

export const CARD_TYPES: readonly CardType[] = [
  { name: 'Visa', spellings: /^visa$/i, numbers: /^4(\d{12}|\d{15}|\d{18})$/ },
  {
    name: 'MasterCard',
    spellings: /^(master ?card|mc)$/i,
    numbers: /^(?=\d{16}$)(5[1-5]|222[1-9]|22[3-9]|2[3-6]|27[01]|2720)/,
  },
  { name: 'American Express', spellings: /^(american ?express|amex)$/i, numbers: /^3[47]\d{13}$/ },
  { name: 'Discover', spellings: /^discover( card)?$/i, numbers: /^(?=\d{16,19}$)(6011|64[4-9]|65|622)/ },
  { name: 'Diners Club', spellings: /^diners( ?club)?$/i, numbers: /^(?=\d{14,19}$)(30[0-5]|3095|3[689])/ },
  { name: 'JCB', spellings: /^jcb$/i, numbers: /^(?=\d{16,19}$)35(2[89]|[3-8])/ },
];

export function cardOf(order: Dictionary): Card {
  const [expiryMonth, year] = ['_cc_expmonth', '_cc_expyear'].map((key) =>
    /^\d{1,4}$/.test(order.text(key)) ? Number(order.text(key)) : Number.NaN,
  );
  return {
    name: order.text('cc_name'),
    type: order.text('cc_type'),
    number: order.text('_cc_number').replace(/[\s-]/g, ''),
    expiryMonth,
    expiryYear: year < 100 ? 2000 + year : year,
    securityCode: order.text('_cc_cvv') || undefined,
  };
}

/** Luhn's checksum. */
export function hasValidChecksum(number: string): boolean {
  if (!/^\d{12,19}$/.test(number)) return false;
  const digits = [...number].reverse().map((digit, place) => Number(digit) * (place % 2 === 0 ? 1 : 2));
  return digits.reduce((sum, digit) => sum + (digit > 9 ? digit - 9 : digit), 0) % 10 === 0;
}
