/** A misuse or a conflict that Tandem itself found. The database's own are `DatabaseError`s. */
export class TandemError extends Error {
  /** The name of its class. */
  override get name(): string {
    return this.constructor.name;
  }
}

/** The query was refused before it was sent: a plain string, an undefined parameter, a bad option. */
export class InvalidQueryError extends TandemError {}

/** The result cannot take the shape that was asked for, or a value cannot be carried exactly. */
export class MappingError extends TandemError {}

/** A page cursor is malformed, or belongs to another order. */
export class InvalidCursorError extends TandemError {}

/** `one`, `maybeOne` or `scalar` got a number of rows that it does not allow. */
export class RowCountError extends TandemError {
  constructor(
    expected: string,
    /** How many rows came. */
    readonly count: number,
  ) {
    const advice =
      count === 0 ? 'if that can happen, use maybeOne()' : 'narrow the query, or use all()';
    super(`Expected ${expected}, but the query gave ${count}: ${advice}`);
  }
}

/** A read gave more rows than `maxRows` allows. */
export class TooManyRowsError extends TandemError {
  constructor(
    /** The limit that was passed. */
    readonly maxRows: number,
    message = `The query gave more than ${maxRows} rows: read it with stream(), or raise maxRows`,
  ) {
    super(message);
  }
}

/** The row was changed or deleted after the entity was loaded. */
export class VersionConflictError extends TandemError {
  constructor(
    /** The name of the entity's class. */
    readonly entity: string,
  ) {
    super(
      `${entity} was changed or deleted after it was loaded: load it again, or do both in a transaction with retry: true`,
    );
  }
}
