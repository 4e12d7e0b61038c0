import { types } from 'node:util';
import { InvalidValueError } from '../../../errors/database.errors';
import { TypedValue } from '../../../sql-text/parameters';
import { toUnits } from './decimal';
import { fitTime } from './fit-time';
import type { SqlType } from './sql-type';
import { toDate } from './temporal';

const RANGES = {
  tinyint: [0, 255],
  smallint: [-32768, 32767],
  int: [-(2 ** 31), 2 ** 31 - 1],
  bigint: [-(2n ** 63n), 2n ** 63n - 1n],
} as const;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  // As `sql.json` is, in a list or in an entity's property.
  if (value instanceof TypedValue) return toText(value.value);
  if (types.isDate(value)) return toDate(value).toISOString();
  if (typeof value === 'bigint' || typeof value === 'number') return String(value);
  if (typeof value === 'boolean' || (typeof value === 'object' && !types.isUint8Array(value))) {
    return JSON.stringify(value);
  }
  throw new InvalidValueError(
    'A value cannot be sent as text: convert it to a string, or declare it varbinary',
  );
}

/** The value as the driver takes it. The driver alone would make 1 of 1.5, and true of 'false'. */
export function toWire(value: unknown, type: SqlType): unknown {
  if (value === null || value === undefined) return null;
  const wire = convert(value, type);
  if (wire === undefined)
    throw new InvalidValueError(
      `A value is not a valid ${type.name}: convert it, or declare another type`,
    );
  return wire;
}

function convert(value: unknown, type: SqlType): unknown {
  const { name, size, scale } = type;
  switch (name) {
    case 'varchar':
    case 'nvarchar':
      return toText(value);
    case 'varbinary':
      return types.isUint8Array(value)
        ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
        : undefined;
    case 'decimal':
      return toUnits(value, size!, scale!);
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint': {
      const whole = Number.isSafeInteger(value) ? (value as number) : parseWhole(value);
      if (whole === undefined || whole < RANGES[name][0] || whole > RANGES[name][1])
        return undefined;
      return name === 'bigint' ? BigInt(whole) : Number(whole);
    }
    case 'float':
    case 'real': {
      const number = typeof value === 'number' ? value : Number(toText(value).trim() || NaN);
      return Number.isFinite(number) ? number : undefined;
    }
    case 'bit': {
      const text = toText(value).toLowerCase();
      return (
        text === 'true' || text === '1' || (text === 'false' || text === '0' ? false : undefined)
      );
    }
    case 'uniqueidentifier':
      return typeof value === 'string' && UUID.test(value) ? value : undefined;
    default:
      return fitTime(value, type);
  }
}

function parseWhole(value: unknown): bigint | undefined {
  if (typeof value === 'bigint') return value;
  return typeof value === 'string' && /^\s*[+-]?\d+\s*$/.test(value) ? BigInt(value) : undefined;
}
