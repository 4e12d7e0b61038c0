import type { EntityTarget, ObjectLiteral } from 'typeorm';
import type { ColumnType } from '../values/column-type';

/** Gets each part of an alias: `customer` and `first_name` for `"customer.first_name"`. */
export type Naming = (name: string) => string;

/** Gets a value that follows the value rules, and never null. */
export type ReadValue = (value: never) => unknown;

/**
 * Converts between your own types and the database's, for SQL reads and parameters.
 *
 * @example
 * { read: { decimal: (text: string) => new Big(text) },
 *   write: (value) => (value instanceof Big ? value.toFixed() : value) }
 */
export interface TypeHandlers {
  /** Converts each value of a type of column. */
  readonly read?: Readonly<Partial<Record<ColumnType, ReadValue>>>;
  /** Gets every parameter that is an object, and gives it back or gives what to send instead. */
  readonly write?: (value: object) => unknown;
}

/** How rows become objects. */
export interface MappingOptions<Row = unknown> {
  /**
   * A factory gets the row. So does a class whose constructor takes one argument; with more, it
   * gets the properties in order; with none, they are assigned.
   */
  readonly as?: (new (...args: never[]) => Row) | ((row: never) => Row);
  /** The columns that identify a level which has no `id`, such as `lines[].product_id`. */
  readonly keys?: readonly string[];
  /** Gives each row as an array. */
  readonly rowMode?: 'tuple';
  /** In place of the module's. */
  readonly naming?: Naming;
  /** By column: its property's name, taken as it is, or that and how to read its values. */
  readonly columns?: Readonly<Record<string, string | { name?: string; read?: ReadValue }>>;
  /** For this query, ahead of the module's. */
  readonly typeHandlers?: TypeHandlers;
  /** Reads without the module's naming and type handlers, as code that any host may run must. */
  readonly standardMapping?: boolean;
}

/** How a statement is limited, named, routed and cached. */
export interface StatementOptions {
  /** Stops the statement on the server. */
  readonly signal?: AbortSignal;
  /** Stops the statement on the server; 0 is no limit. Default: the module's, 30 s. */
  readonly timeoutMs?: number;
  /** More rows are an error. Default: the module's, 100,000. */
  readonly maxRows?: number;
  /** Names the query in traces, metrics and advice. */
  readonly name?: string;
  /** Reads from a replica, if there is one, except in a transaction or to fill the cache. */
  readonly replica?: boolean;
  /**
   * Keeps the result, by text, values, tenant and session settings, until a table that it read is written. Needs the
   * module's `cache: { trackWrites: true }`.
   *
   * @example
   * await db.all(sql`select id, name from categories`, { cache: { ttlMs: 60_000 } });
   */
  readonly cache?: QueryCacheOptions;
}

/** How a query's result is cached. */
export interface QueryCacheOptions {
  /** How long the result is fresh. */
  readonly ttlMs: number;
  /** For this long past `ttlMs`, the result is served while it is loaded again. */
  readonly staleMs?: number;
  /** The tables of a function or procedure that the query calls, which Tandem cannot see. */
  readonly tables?: readonly (EntityTarget<ObjectLiteral> | string)[];
}

/** The options of a `SqlService` read. */
export interface QueryOptions<Row = unknown> extends MappingOptions<Row>, StatementOptions {}

/** The options of `SqlService.page`. */
export interface PageOptions<Row = unknown> extends QueryOptions<Row> {
  /** Columns of the result that together are unique. NULLs come where the engine sorts them. */
  readonly orderBy: Readonly<Record<string, 'asc' | 'desc'>>;
  /** Default 50. */
  readonly limit?: number;
  /** The `nextCursor` of the page before. */
  readonly cursor?: string | null;
}

/** One page of rows, and the cursor that gives the next. */
export interface Page<Row> {
  items: Row[];
  /** Null on the last page. */
  nextCursor: string | null;
}

/** The options of `SqlService.call`. */
export interface CallOptions extends Omit<QueryOptions, 'as' | 'keys' | 'cache'> {
  /** The value of each input parameter, by name. */
  readonly input?: Readonly<Record<string, unknown>>;
  /** The type of each output parameter, such as `decimal(19, 4)`. */
  readonly output?: Readonly<Record<string, string>>;
}

/** A row type for each result set. */
export type ResultSets<Rows extends unknown[]> = { [Index in keyof Rows]: Rows[Index][] };

/** What a procedure or function gave. */
export interface CallResult<Rows extends unknown[], Output> {
  resultSets: ResultSets<Rows>;
  /** The value of each output parameter, by name. */
  output: Output;
  /** What the procedure or function returned. On PostgreSQL, a procedure's output `return_value`. */
  returnValue: unknown;
}
