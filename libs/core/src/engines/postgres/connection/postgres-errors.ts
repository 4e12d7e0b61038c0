import type { DatabaseError as ServerError } from 'pg';
import {
  CheckViolationError,
  DatabaseError,
  DatabaseUnavailableError,
  DeadlockError,
  ForeignKeyViolationError,
  InvalidValueError,
  NotNullViolationError,
  QueryCancelledError,
  QueryTimeoutError,
  ReadOnlyError,
  SerializationError,
  UniqueViolationError,
} from '../../../errors/database.errors';

/** By SQLSTATE, or by its first two characters for a whole class. */
const CLASSES: Record<string, typeof DatabaseError | undefined> = {
  '08': DatabaseUnavailableError,
  '22': InvalidValueError,
  '23001': ForeignKeyViolationError,
  '23502': NotNullViolationError,
  '23503': ForeignKeyViolationError,
  '23505': UniqueViolationError,
  '23514': CheckViolationError,
  '25006': ReadOnlyError,
  '25P03': DatabaseUnavailableError,
  '25P04': QueryTimeoutError,
  '40001': SerializationError,
  '40P01': DeadlockError,
  '53300': DatabaseUnavailableError,
  '55P03': QueryTimeoutError,
  '57': DatabaseUnavailableError,
  '57014': QueryCancelledError,
};

const NETWORK_CODE =
  /^E(CONN(REFUSED|RESET|ABORTED)|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN|(HOST|NET)(UNREACH|DOWN)|ADDRNOTAVAIL)$/;

/** pg, its pool and TypeORM give these no code. */
const LOST =
  /^(Connection terminated|timeout (expired|exceeded when)|Client .* not queryable|Cannot use a pool after|Driver not Connected)/;

const OF_PARAMETER = /^[^\n]*parameter \$\d+[^\n]*$/;
/** Under `log_parameter_max_length_on_error`, an error that had no context lists the values. */
const ONLY_VALUES = /^[^\n:]*: \$1 = /;

const contextOf = ({ where = '' }: ServerError): string => (ONLY_VALUES.test(where) ? '' : where);

export function isServerError(error: unknown): error is ServerError & { code: string } {
  const { severity, code } = (error ?? {}) as Partial<ServerError>;
  return typeof severity === 'string' && typeof code === 'string';
}

/** The server has lost a prepared statement, or a schema change has altered its result or dropped a type of it. */
export function isStalePlan(error: unknown): boolean {
  if (!isServerError(error)) return false;
  const where = contextOf(error);
  if (where) return isLostType(error) && OF_PARAMETER.test(where);
  return error.code === '26000' || error.routine === 'RevalidateCachedQuery' || isLostType(error);
}

/** What the old type of a parameter raises: class 42 when its column has changed, and 22 for a value that only the new type takes. */
export function mayBeStale(error: unknown): boolean {
  if (!isServerError(error)) return false;
  const [code, where] = [error.code, contextOf(error)];
  if (isStalePlan(error)) return true;
  if (where) return code.startsWith('22') && OF_PARAMETER.test(where);
  // A policy refuses a row only once the statement runs.
  return code.startsWith('42') && code !== '42501';
}

const isLostType = ({ code, message }: ServerError): boolean =>
  code === 'XX000' && message.startsWith('cache lookup failed for type');

export function translate(cause: unknown): DatabaseError | undefined {
  if (cause instanceof DatabaseError) return cause;
  if (isServerError(cause)) {
    const options = { cause, databaseCode: cause.code, constraint: cause.constraint };
    return new (classOf(cause))(messageOf(cause), options);
  }
  const { code = '', message = '', syscall } = (cause ?? {}) as Partial<NodeJS.ErrnoException>;
  if (NETWORK_CODE.test(code) || syscall === 'connect' || LOST.test(message)) {
    return new DatabaseUnavailableError(
      `PostgreSQL is unavailable: ${message || code}. Check the server and the connection's options, then try again`,
      { cause },
    );
  }
  return message === 'Query read timeout' ? new QueryTimeoutError(message, { cause }) : undefined;
}

function classOf(error: ServerError & { code: string }): typeof DatabaseError {
  const { code, message, severity } = error;
  // Only a transaction gets to see a stale plan, and running it again is the cure.
  if (isStalePlan(error)) return SerializationError;
  if (code === '57014' && message.includes('timeout')) return QueryTimeoutError;
  // The server says this of a wrong parameter count, a pooler of a server it cannot reach.
  if (code === '08P01' && severity === 'ERROR' && error.routine) return DatabaseError;
  return CLASSES[code] ?? CLASSES[code.slice(0, 2)] ?? DatabaseError;
}

function messageOf({ code, message, where, routine }: ServerError & { code: string }): string {
  if (code === '26000' || code === '42P05') {
    return `${message} (behind a pooler in transaction mode, set prepare: false)`;
  }
  const quotesValue = code.startsWith('22') ? code !== '22021' : routine === 'tsquery_yyerror';
  if (!quotesValue) return message;
  const column = /^COPY .*?, line \d+, (column [^:]+)/.exec(where ?? '')?.[1];
  return message.replace(/["«»].*["«»]/s, '"…"') + (column ? ` (${column})` : '');
}
