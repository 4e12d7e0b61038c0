import { types } from 'node:util';
import { InvalidValueError } from '../../../errors/database.errors';
import { isDay } from '../../../values/is-day';

/** The driver carries what lies below a millisecond beside the date, in seconds, under two names. */
export type ReadDate = Date & { readonly nanosecondsDelta?: number };
export type WrittenDate = Date & { readonly nanosecondDelta?: number };

const ISO =
  /^(\d{4}-\d\d-\d\d)?[T ]?(?:(\d\d:\d\d)(:\d\d)?(?:\.(\d+))?)? ?(Z|[+-]\d\d(?::?\d\d)?)?$/i;

/** A `Date`, or ISO 8601 text, which is UTC unless it names an offset. */
export function toDate(value: unknown): WrittenDate {
  const date = types.isDate(value)
    ? value
    : typeof value === 'string'
      ? fromText(value)
      : undefined;
  const year = date?.getUTCFullYear() ?? NaN;
  if (date && year >= 1 && year <= 9999) return date;
  throw new InvalidValueError(
    'A value is not a Date or ISO 8601 text within the years 1 to 9999: pass a Date, or text such as 2024-03-01T12:00:00Z',
  );
}

function fromText(text: string): WrittenDate | undefined {
  const [, givenDay, time, seconds = ':00', fraction = '', zone = 'Z'] = ISO.exec(text) ?? [];
  if (!givenDay && !time) return undefined;
  const day = givenDay ?? '1970-01-01';
  if (!isDay(day)) return undefined;
  const digits = fraction.padEnd(7, '0');
  const offset = zone.length === 3 ? `${zone}:00` : zone;
  const date = new Date(`${day}T${time ?? '00:00'}${seconds}.${digits.slice(0, 3)}${offset}`);
  return Object.assign(date, { nanosecondDelta: Number(digits.slice(3, 7)) / 1e7 });
}

/** The minutes east of UTC that a text names; none for a text without an offset, which is UTC. */
export function offsetOf(text: string): number {
  const [, sign, hours = 0, minutes = 0] =
    /([+-])(\d\d):?(\d\d)?/.exec(ISO.exec(text)?.[5] ?? '') ?? [];
  return (Number(hours) * 60 + Number(minutes)) * (sign === '-' ? -1 : 1);
}

export function dayText(date: Date): string {
  return date.toISOString().slice(0, 10);
}

/** `YYYY-MM-DDTHH:mm:ss.fff`, with four more digits where the value has them. */
export function instantText(date: ReadDate & WrittenDate): string {
  const ticks = Math.round((date.nanosecondsDelta ?? date.nanosecondDelta ?? 0) * 1e7);
  return date.toISOString().slice(0, 23) + (ticks ? String(ticks).padStart(4, '0') : '');
}

/** `HH:mm:ss`, with a fraction only where there is one. */
export function timeText(date: ReadDate): string {
  return instantText(date)
    .slice(11)
    .replace(/\.?0+$/, '');
}
