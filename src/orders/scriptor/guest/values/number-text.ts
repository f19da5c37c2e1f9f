import { Fault } from './fault.js';

const DECIMAL = /^([+-]?)\s*\$?\s*(\d[\d,]*(?:\.\d*)?|\.\d+)(?:[ed]([+-]?\d+))?$/i;
const RADIX = /^&(?:h([\da-f]{1,8})|o([0-7]{1,11}))&?$/i;

/** Reads a number as VBScript does in the United States: `1,200.50`, `$3`, `1e3`, `&HFF`. */
export function parseNumber(source: string): number | undefined {
  const text = source.trim();
  const decimal = DECIMAL.exec(text);
  if (decimal) return Number(`${decimal[1]}${decimal[2].replaceAll(',', '')}e${decimal[3] ?? 0}`);
  const radix = RADIX.exec(text);
  if (!radix) return undefined;
  return (radix[1] ? Number.parseInt(radix[1], 16) : Number.parseInt(radix[2], 8)) | 0;
}

/** At most `precision` significant digits, with an exponent where plain notation would need more. */
export function floatText(value: number, precision: number): string {
  if (!Number.isFinite(value)) throw new Fault(6);
  const [mantissa, power] = Math.abs(value)
    .toExponential(precision - 1)
    .split('e');
  const digits = mantissa.replace('.', '').replace(/(?<=.)0+$/, '');
  const exponent = Number(power);
  const sign = value < 0 ? '-' : '';
  if (exponent >= precision || digits.length - exponent - 1 > precision) {
    return `${sign}${withPoint(digits, 1)}E${power[0]}${power.slice(1).padStart(2, '0')}`;
  }
  return sign + (exponent < 0 ? `0.${'0'.repeat(-exponent - 1)}${digits}` : withPoint(digits, exponent + 1));
}

export function currencyText(tenThousandths: bigint): string {
  const digits = String(tenThousandths < 0n ? -tenThousandths : tenThousandths).padStart(5, '0');
  return (tenThousandths < 0n ? '-' : '') + withPoint(digits, digits.length - 4).replace(/\.?0{1,4}$/, '');
}

function withPoint(digits: string, wholeDigits: number): string {
  if (digits.length <= wholeDigits) return digits.padEnd(wholeDigits, '0');
  return `${digits.slice(0, wholeDigits)}.${digits.slice(wholeDigits)}`;
}
