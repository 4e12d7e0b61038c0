import { QueryFailedError } from 'typeorm';
import * as errors from '../../../errors/database.errors';

type Kind = typeof errors.DatabaseError;

interface DriverError extends Error {
  readonly code?: string;
  readonly number?: number;
  /** The severity; from 20 up, the server ends the connection. */
  readonly class?: number;
  readonly originalError?: unknown;
  readonly errors?: readonly unknown[];
}

const NUMBERS: readonly (readonly [Kind, readonly number[]])[] = [
  [errors.UniqueViolationError, [2601, 2627]],
  [errors.NotNullViolationError, [515]],
  [errors.CheckViolationError, [550]],
  [errors.ForeignKeyViolationError, [4712]],
  [
    errors.InvalidValueError,
    [220, 232, 235, 241, 242, 244, 245, 248, 295, 296, 517, 2628, 8114, 8115, 8134, 8152, 8169],
  ],
  [errors.DeadlockError, [1205]],
  [errors.SerializationError, [3960, 3961, 41301, 41302, 41305, 41325]],
  [errors.ReadOnlyError, [3906]],
  [errors.QueryTimeoutError, [1222]],
  // A killed session, a shutdown, a failover, and the transient errors of Azure SQL.
  [
    errors.DatabaseUnavailableError,
    [
      596, 615, 921, 922, 926, 976, 978, 983, 4060, 4221, 6005, 10928, 10929, 10936, 17809, 40143,
      40197, 40501, 40540, 40613, 42108, 42109, 49918, 49919, 49920,
    ],
  ],
];
const BY_NUMBER = new Map(NUMBERS.flatMap(([kind, all]) => all.map((n) => [n, kind] as const)));

/** Babelfish gives this number to all that it has no SQL Server number for. */
const UNNUMBERED = 33557097;
const BY_MESSAGE: readonly (readonly [Kind, RegExp])[] = [
  [errors.SerializationError, /^could not serialize access/],
  [errors.InvalidValueError, /^invalid input syntax|out of range|^value too long|overflow/],
  [errors.DatabaseUnavailableError, /^terminating connection|^the database system is/],
];

const BY_CODE: Readonly<Record<string, Kind>> = {
  EREQUEST: errors.DatabaseError,
  UNKNOWN: errors.DatabaseError,
  EPARAM: errors.InvalidValueError,
  ECANCEL: errors.QueryCancelledError,
  ...Object.fromEntries(
    'ESOCKET ECLOSE ECONNCLOSED ECONNRESET EINVALIDSTATE EINSTLOOKUP ELOGIN ENOTOPEN ETIMEOUT'
      .split(' ')
      .map((code) => [code, errors.DatabaseUnavailableError]),
  ),
};

export function translateError(thrown: unknown): errors.DatabaseError | undefined {
  if (thrown instanceof errors.DatabaseError) return thrown;
  const cause: unknown = thrown instanceof QueryFailedError ? thrown.driverError : thrown;
  const error = firstError(cause);
  const Kind = error && kindOf(error);
  if (!Kind) return undefined;
  // The server repeats the offending value, which may be private, at the end of these messages.
  const message = error.message.replace(/ (The duplicate key value is|Truncated value:) .*/s, '');
  // A server that answers says itself why it refuses, and for how long.
  const silent = Kind === errors.DatabaseUnavailableError && error.number === undefined;
  return new Kind(silent ? unavailable(message) : message, {
    cause: error,
    databaseCode: error.number?.toString(),
    constraint: /(?:constraint|unique index) ["']([^"']+)["']/.exec(message)?.[1],
  });
}

export const unavailable = (reason: string): string =>
  `${reason.replace(/\.$/, '')}. Check that SQL Server is running and that the connection string is right, then try again`;

/** A batch may raise several errors; the later ones follow from the first. */
function firstError(thrown: unknown): DriverError | undefined {
  if (typeof thrown !== 'object' || thrown === null) return undefined;
  const error = thrown as DriverError;
  return error.code === undefined && error.errors ? firstError(error.errors[0]) : error;
}

function kindOf({
  code = '',
  number,
  message,
  class: severity = 0,
}: DriverError): Kind | undefined {
  if (!Object.hasOwn(BY_CODE, code)) return undefined;
  // The driver's `requestTimeout`, and not its wait for a connection.
  if (code === 'ETIMEOUT' && message.includes('Request failed')) return errors.QueryTimeoutError;
  if (number === 547) {
    const isKey = /FOREIGN KEY|REFERENCE|violates foreign key/.test(message);
    return isKey ? errors.ForeignKeyViolationError : errors.CheckViolationError;
  }
  const known =
    number === UNNUMBERED
      ? BY_MESSAGE.find(([, pattern]) => pattern.test(message))?.[0]
      : BY_NUMBER.get(number ?? 0);
  return known ?? (severity >= 20 ? errors.DatabaseUnavailableError : BY_CODE[code]);
}
