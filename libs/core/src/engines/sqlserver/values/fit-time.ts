import type { SqlType } from './sql-type';
import { offsetOf, toDate, type WrittenDate } from './temporal';

const DAY_MS = 86_400_000;
const TICKS_IN_MS = 10_000;
const END_OF_TIME = Date.UTC(10_000, 0, 1);

/** The `Date` from which the driver writes the value that the server would make of this one. */
export function fitTime(value: unknown, { name, scale = 7, inUtc }: SqlType): WrittenDate {
  const date = toDate(value);
  switch (name) {
    case 'date':
      // The day that the text names, as on PostgreSQL, whatever day that is in UTC.
      return typeof value === 'string' ? new Date(+date + offsetOf(value) * 60_000) : date;
    case 'datetime':
      // The driver rounds this one rightly, and the server reads no more than three places of it.
      return rounded(date, TICKS_IN_MS);
    case 'smalldatetime':
      return rounded(date, 60_000 * TICKS_IN_MS);
    case 'datetimeoffset': {
      const fitted = rounded(date, 10 ** (7 - scale));
      if (typeof value !== 'string' && !inUtc) return fitted;
      const offset = inUtc ? 0 : -offsetOf(value as string);
      // The driver asks the date for the offset to store, and would get the process's.
      return Object.assign(new Date(fitted), { ...fitted, getTimezoneOffset: () => offset });
    }
    default:
      return rounded(date, 10 ** (7 - scale), name !== 'time');
  }
}

/**
 * Rounds to a multiple of `step` ticks of 100 ns. The driver rounds only the time of day, which can
 * give 24:00 of the same day. Where there is no next day to carry into, this rounds down.
 */
function rounded(date: WrittenDate, step: number, hasDay = true): WrittenDate {
  if (step <= TICKS_IN_MS && !date.nanosecondDelta) return date;
  const midnight = Math.floor(date.getTime() / DAY_MS) * DAY_MS;
  const exact =
    (date.getTime() - midnight) * TICKS_IN_MS + Math.round((date.nanosecondDelta ?? 0) * 1e7);
  let ticks = Math.round(exact / step) * step;
  const isLastDay = !hasDay || midnight + DAY_MS === END_OF_TIME;
  if (isLastDay && ticks === DAY_MS * TICKS_IN_MS) ticks -= step;
  return Object.assign(new Date(midnight + Math.floor(ticks / TICKS_IN_MS)), {
    nanosecondDelta: (ticks % TICKS_IN_MS) / 1e7,
  });
}
