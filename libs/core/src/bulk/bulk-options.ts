import type { DeepPartial } from 'typeorm';

/** Entities or plain objects. A property that is absent or `undefined` is not written. */
export type BulkRows<Entity> = Iterable<DeepPartial<Entity>> | AsyncIterable<DeepPartial<Entity>>;

/** A property, or a path into an embedded value such as `address.city`. */
export type PropertyPath<Entity> = (keyof Entity & string) | `${keyof Entity & string}.${string}`;

/** The options of every `BulkService` call. */
export interface BulkOptions {
  /** How many rows are held in memory and sent at a time. Default 10,000. */
  readonly batchSize?: number;
  /** Stops the load, which rolls its transaction back. */
  readonly signal?: AbortSignal;
  /** The limit for each batch; 0 is none. Default: the module's `statementTimeoutMs`. */
  readonly timeoutMs?: number;
  /** Names the load in traces and metrics. */
  readonly name?: string;
}

/** The options of a bulk call that finds existing rows, such as `delete`. */
export interface BulkKeyOptions<Entity> extends BulkOptions {
  /** The properties that find the existing row. Default: the primary key. */
  readonly keys?: readonly PropertyPath<Entity>[];
}

/** The options of a bulk `update` or `upsert`. */
export interface BulkUpdateOptions<Entity> extends BulkKeyOptions<Entity> {
  /**
   * The only properties that an existing row takes. Default: all that its new row has. With `[]`,
   * `upsert` leaves existing rows alone.
   */
  readonly updates?: readonly PropertyPath<Entity>[];
}

/** The option of every `BulkService` call that makes it give rows, and not their number. */
export interface BulkReturning<Path> {
  /**
   * Properties to read back. The call then gives one object for each row, in the order of the
   * input, and `null` for a row that `update` or `delete` did not find.
   */
  readonly returning?: readonly Path[];
}

type Returned<Entity, Path> = Pick<Entity, Path & keyof Entity> & {
  [Name in keyof Entity as Path extends `${Name & string}.${string}` ? Name : never]: Partial<
    Entity[Name]
  >;
};

/** The number of rows written, or what `returning` asked for. */
export type BulkResult<Entity, Path, Missing = never> = [Path] extends [never]
  ? number
  : (Returned<Entity, Path> | Missing)[];
