import Big from 'big.js';
import { CellFault, type CellType, type Figure } from './cell';
import { dateNotation } from './date-notation';
import { numberNotation } from './number-notation';

const MARKS = String.raw`#?[nN]/[aA]|[nN]\.[aA]\.?|NaN|NaT|<NA>|\((blank|null|none)\)`;
/** `NA` is also Namibia and `None` may be a name; in a column of numbers, a dash is zero. */
const NO_TEXT = new RegExp(`^(${MARKS}|[-–—?]+)$`);
const NO_CODE = new RegExp(`^(${MARKS}|[-–—?]+|NA|nan|None)$`);
const NO_NUMBER = new RegExp(`^(${MARKS}|NA|nan|None)$`);

/** An export puts an apostrophe before what a spreadsheet would run as a formula. */
const DEFUSED = /^'(?=[=+\-@＝＋－＠])|(?<=[;\t\r\n])'(?=[ "]*[=+\-@])/g;

export function text(maxLength: number): CellType<string> {
  return {
    absent: NO_TEXT,
    convert(cell) {
      // Spreadsheets are handed ="01234" so that they keep the zero.
      const value = /^[ !#-&(-~]*$/.test(cell)
        ? cell
        : cell
            .replace(/^="(.+)"$/, '$1')
            .replace(DEFUSED, '')
            .normalize('NFC');
      if (value.includes('\0')) throw new CellFault('holds a NUL character');
      const { length } = value.length > maxLength ? [...value] : value;
      if (length > maxLength) {
        throw new CellFault(`has ${length} characters, and the limit is ${maxLength}`);
      }
      return value;
    },
  };
}

/** Text, but for what programs do to an id that they take for a number. */
export function id(maxLength: number): CellType<string> {
  const plain = text(maxLength);
  return {
    absent: NO_CODE,
    convert(cell, options) {
      if (/^\d([.,]\d+)?e\+\d+$/i.test(cell)) {
        throw new CellFault('is a rounded number; save the column as text');
      }
      const [, whole, mark, zeros] = /^(\d+)([.,])(0+)$/.exec(cell) ?? [];
      // 1.0 is 1, but 1.000 may be a thousand.
      const isDecimal = options.decimal === (mark === '.' ? 'point' : 'comma');
      const isWhole = whole && (zeros !== '000' || whole.length > 3 || isDecimal);
      return plain.convert(isWhole ? whole : cell, options);
    },
  };
}

/** Shopify writes '01234, and programs that take it for a number 1234.0. */
export function postalCode(maxLength: number): CellType<string> {
  const plain = text(maxLength);
  return {
    absent: NO_CODE,
    convert: (cell, options) => plain.convert(cell.replace(/^'(?=\d)|(?<=^\d+)\.0$/, ''), options),
  };
}

export function integer(min: number, max: number, hint = ''): CellType<number> {
  return {
    notation: numberNotation,
    absent: NO_NUMBER,
    convert(cell) {
      if (!/^-?\d+$/.test(cell)) throw new CellFault(`is not a whole number${hint}`);
      if (Number(cell) < min || Number(cell) > max) throw outOfRange(min, max);
      return Number(cell);
    },
  };
}

/** Any number, with its unit. */
export const figure: CellType<Figure> = {
  notation: numberNotation,
  absent: NO_NUMBER,
  convert(cell) {
    const [digits = '', unit = ''] = cell.split(' ');
    const printed = new Big(digits);
    // An export of a `real` column prints 9.8 as 9.80000019: the same float, at more digits.
    const cents = printed.round(2, Big.roundHalfUp);
    const isFloat = printed.c.length - printed.e > 5 && printed.c.length > 7;
    return { value: isFloat && sameFloat(cents, printed) ? cents : printed, unit };
  },
};

/** An amount of either sign, to any number of places. */
export function money(max: string): CellType<Figure> {
  return {
    ...figure,
    convert(cell, options) {
      const amount = figure.convert(cell, options);
      if (amount.unit === '%') throw new CellFault('is a percentage, not an amount');
      if (amount.value.abs().gt(max)) throw outOfRange(0, max);
      return amount;
    },
  };
}

/** What the catalogue sells at, which is never rounded. */
export function price(max: string): CellType<Figure> {
  const amount = money(max);
  return {
    ...amount,
    convert(cell, options) {
      const { value, unit } = amount.convert(cell, options);
      if (value.lt(0)) throw outOfRange(0, max);
      const cents = value.round(2, Big.roundHalfUp);
      if (!cents.eq(value) && !(value.c.length > 7 && sameFloat(cents, value))) {
        throw new CellFault('has more than 2 decimal places');
      }
      return { value: cents, unit };
    },
  };
}

export const moment: CellType<Date> = {
  notation: dateNotation,
  absent: NO_CODE,
  convert(cell) {
    if (!/^(19|2\d)/.test(cell)) throw new CellFault('is out of range: the years 1900 to 2999');
    return new Date(cell);
  },
};

/** The dates that stand for none in .NET, spreadsheets, SQL Server and Unix. */
const NEVER = /^((0001|1900|1970)-01-01|1899-12-3[01]|0?1\D0?1\D(0001|1900|1970))/;

/** A yes or a no, or the time at which it came to be so. */
export const flag: CellType<boolean> = {
  absent: NO_CODE,
  convert(cell) {
    if (/^(no?|f|false|not .+|[^1-9]*0[^1-9]*)$/i.test(cell) || NEVER.test(cell)) return false;
    if (/^(y|yes|t|true|x|cancell?ed)$|\d/i.test(cell)) return true;
    throw new CellFault('is neither yes, no nor a date');
  },
};

/** Above some thousands a float no longer holds the cents, so the two must be close as well. */
function sameFloat(a: Big, b: Big): boolean {
  return a.minus(b).abs().lt(0.0005) && Math.fround(a.toNumber()) === Math.fround(b.toNumber());
}

function outOfRange(min: number, max: number | string): CellFault {
  return new CellFault(`is out of range: ${min} to ${max}`);
}
