import { types } from 'node:util';
import { digitsOf, toDecimal } from './decimal';
import { LONGEST, type SqlType } from './sql-type';
import { toText } from './to-wire';

const isInt = (value: unknown): boolean => value === ((value as number) | 0);

/** The type of undeclared values. It follows their kind and not their size, so plans are reused. */
export function inferType(values: readonly unknown[]): SqlType {
  const present = values.filter((value) => value !== null);
  const all = (test: (value: unknown) => boolean): boolean =>
    present.length > 0 && present.every(test);

  if (all((value) => typeof value === 'number' && isInt(value))) return { name: 'int' };
  if (all((value) => typeof value === 'bigint' || Number.isSafeInteger(value))) {
    return { name: 'bigint' };
  }
  if (all((value) => typeof value === 'number')) return { name: 'float' };
  if (all((value) => typeof value === 'boolean')) return { name: 'bit' };
  if (all(types.isDate)) return { name: 'datetime2', scale: 7 };
  if (all(types.isUint8Array)) return { name: 'varbinary', size: LONGEST.varbinary };
  return { name: 'nvarchar', size: LONGEST.nvarchar };
}

/**
 * The type itself where it holds every value, otherwise a wider one. The server cuts, rounds or
 * replaces what does not fit a parameter without a word, and a filter would then match other rows.
 */
export function fitType(type: SqlType, values: readonly unknown[]): SqlType {
  const present = values.filter((value) => value !== null && value !== undefined);
  switch (type.name) {
    case 'varchar':
    case 'nvarchar': {
      const texts = present.map(toText);
      const unicode =
        type.name === 'nvarchar' || texts.some((text) => /[\u0080-\uffff]/.test(text));
      return fitLength(unicode ? 'nvarchar' : 'varchar', type.size!, texts);
    }
    case 'varbinary':
      return fitLength(type.name, type.size!, present.filter(types.isUint8Array));
    case 'decimal': {
      let [whole, scale] = [0, 0];
      for (const value of present) {
        const digits = digitsOf(toDecimal(value));
        whole = Math.max(whole, digits.whole);
        scale = Math.max(scale, digits.scale);
      }
      // At 38 digits, the declared whole digits that no value needs make room for the fraction.
      scale = Math.max(type.scale!, Math.min(scale, 38 - whole));
      whole = Math.max(whole, type.size! - type.scale!);
      return { name: 'decimal', size: Math.min(38, whole + scale), scale };
    }
    default:
      return type;
  }
}

function fitLength(
  name: keyof typeof LONGEST,
  declared: number,
  values: readonly { length: number }[],
): SqlType {
  const longest = values.reduce((length, value) => Math.max(length, value.length), 0);
  if (declared === Infinity || longest > LONGEST[name]) return { name, size: Infinity };
  return { name, size: longest > declared ? LONGEST[name] : Math.min(declared, LONGEST[name]) };
}
