import { types } from 'node:util';
import { mapValues } from '../../../contract/map-values';
import { toWallClock } from '../../../values/wall-clock';
import { toDate } from './temporal';

const ZONELESS = /^\s*(date|time(stamp)?|(small)?datetime2?)\b/i;
const OFFSET = /\d:\d\d.*(Z|[+-]\d\d(:?\d\d)?)$/i;

/** The driver writes a date's UTC fields. Only what is declared `datetimeoffset` keeps its instant. */
export const withLocalDates = (parameter: unknown, declared?: string): unknown =>
  mapValues(
    parameter,
    (value, type) => {
      if (type !== undefined && !ZONELESS.test(type)) return value;
      const isInstant =
        types.isDate(value) || (type && typeof value === 'string' && OFFSET.test(value));
      if (!isInstant) return value;
      const instant = toDate(value);
      return Object.assign(toWallClock(instant), { ...instant });
    },
    declared,
  );
