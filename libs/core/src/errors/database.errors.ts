import { QueryFailedError } from 'typeorm';

interface DatabaseErrorOptions {
  readonly cause?: unknown;
  readonly databaseCode?: string;
  readonly constraint?: string;
}

/**
 * A failure of the database or of the way to it, the same on every engine. The driver's error is
 * its `cause`. It is a `QueryFailedError` with the driver's fields, so that handlers written for
 * TypeORM keep working, but it never holds the statement's parameters.
 */
export class DatabaseError extends QueryFailedError {
  /** The SQLSTATE or the error number, where the server sent one. */
  readonly databaseCode: string | undefined;
  /** The constraint or index that was violated, where the server names it. */
  readonly constraint: string | undefined;

  constructor(message: string, { cause, databaseCode, constraint }: DatabaseErrorOptions = {}) {
    super('', undefined, (cause ?? new Error(message)) as Error);
    this.message = message;
    // Loggers print the stack, which began with the driver's message.
    Error.captureStackTrace(this, new.target);
    this.databaseCode = databaseCode;
    this.constraint = constraint;
    if (cause !== undefined) Object.defineProperty(this, 'cause', { value: cause, writable: true });
  }
}

/** Another row has this primary key or unique value. `constraint` tells which. */
export class UniqueViolationError extends DatabaseError {}
/** A row refers to one that does not exist, or is still referred to. */
export class ForeignKeyViolationError extends DatabaseError {}
/** A row fails a check constraint. */
export class CheckViolationError extends DatabaseError {}
/** A required column would be NULL. */
export class NotNullViolationError extends DatabaseError {}
/** A value is too long, out of range or not of its column's type. */
export class InvalidValueError extends DatabaseError {}
/** Two transactions waited for each other, and the server ended this one. `retry` runs it again. */
export class DeadlockError extends DatabaseError {}
/** The transaction conflicts with one that ran beside it. `retry` runs it again. */
export class SerializationError extends DatabaseError {}
/** A write in a read-only transaction or on a replica. */
export class ReadOnlyError extends DatabaseError {}
/** The statement ran past its time limit. */
export class QueryTimeoutError extends DatabaseError {}
/** The statement was cancelled, usually by its `signal`. */
export class QueryCancelledError extends DatabaseError {}
/** The server cannot be reached, the connection was lost, or the pool stayed full. */
export class DatabaseUnavailableError extends DatabaseError {}
/** The connection was lost during the commit, which may or may not have happened. Never retried. */
export class CommitUnknownError extends DatabaseError {}
/** The pool stayed full, or a new connection took too long. */
export class PoolTimeoutError extends DatabaseUnavailableError {}
