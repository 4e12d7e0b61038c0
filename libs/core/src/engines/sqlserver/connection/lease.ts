import { DatabaseUnavailableError, PoolTimeoutError } from '../../../errors/database.errors';
import type { Connection } from '../values/tedious';
import { tidyOnRelease } from './tidy-pool';
import { translateError, unavailable } from './translate-error';

/** The part of node-mssql's `ConnectionPool` that its own requests and transactions use. */
export interface Pool {
  readonly config: { readonly pool?: { readonly max?: number } };
  readonly borrowed: number;
  readonly available: number;
  readonly pending: number;
  acquire(requester: object): Promise<Connection>;
  release(connection: Connection): void;
}

/** A connection, and the ways to be done with it. */
export interface Hold {
  readonly connection: Connection;
  giveBack(): void;
  discard(): void;
}

/** A connection while it is away from the pool. */
export class Lease implements Hold {
  private constructor(
    private readonly pool: Pool,
    readonly connection: Connection,
  ) {}

  static async take(pool: Pool): Promise<Lease> {
    tidyOnRelease(pool);
    try {
      return new Lease(pool, await pool.acquire(pool));
    } catch (cause) {
      const known = translateError(cause);
      if (known instanceof DatabaseUnavailableError) throw known;
      const { message, constructor } = cause as Error;
      if (constructor.name !== 'TimeoutError') {
        throw new DatabaseUnavailableError(unavailable(message), { cause });
      }
      throw new PoolTimeoutError(
        "No connection came within the driver's limit: shorten transactions, or raise the pool's size or its acquireTimeoutMillis",
        { cause },
      );
    }
  }

  giveBack(): void {
    this.pool.release(this.connection);
  }

  /** The pool replaces a closed connection when it next finds it. */
  discard(): void {
    this.connection.close();
    this.giveBack();
  }
}
