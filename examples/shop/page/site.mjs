import { api } from './api.mjs';

/** @type {{ name: string, locale: string, currency: string }} */
export const site = await api('GET', 'site');

const MONEY = new Intl.NumberFormat(site.locale, { style: 'currency', currency: site.currency });
const DAY = new Intl.DateTimeFormat(site.locale, { dateStyle: 'long' });

/**
 * @param {number | null} cents
 * @returns {string}
 */
export function money(cents) {
  return cents === null ? '–' : MONEY.format(cents / 10 ** (MONEY.resolvedOptions().maximumFractionDigits ?? 2));
}

/**
 * @param {string} time ISO 8601
 * @returns {string}
 */
export function day(time) {
  return DAY.format(new Date(time));
}
