import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { DataSource } from 'typeorm';
import type { Dialect } from '../contract/dialect';
import { TandemError } from '../errors/tandem.errors';
import { InvalidTenantError, UnknownTenantError } from '../errors/tenant.errors';
import { TransactionNotAllowedError } from '../errors/transaction.errors';
import { Ambient } from '../runtime/ambient';
import { DATA_SOURCE, DIALECT, OPTIONS } from '../runtime/tokens';
import { Transactions } from '../runtime/transactions';
import { sql } from '../sql-text/sql';
import { SqlService } from '../sql/sql.service';

const NAME = /^[a-z][a-z0-9_]{0,62}$/;
const SYSTEM = /^(pg_.*|db_.*|public|dbo|sys|guest|information_schema)$/;

const isValid = (name: unknown): boolean =>
  typeof name === 'string' && NAME.test(name) && !SYSTEM.test(name);

function checkName(name: string): void {
  if (isValid(name)) return;
  throw new InvalidTenantError(
    "No tenant can have this name: use a letter and up to 62 more letters, digits or underscores, in lower case, and not a system schema's name",
  );
}

/**
 * A tenant is a schema. All of them share one pool.
 *
 * @example
 * await tenants.run('acme', () => orders.find());
 */
@Injectable()
export class Tenants {
  /** Only those that exist, so that a new one is found at once. */
  private readonly known = new LRUCache<string, true>({ max: 10_000, ttl: 60_000 });

  /** @internal */
  constructor(
    private readonly ambient: Ambient,
    private readonly db: SqlService,
    private readonly transactions: Transactions,
    @Inject(OPTIONS) private readonly options: { readonly tenantTable?: string },
    @Inject(DATA_SOURCE) private readonly dataSource: DataSource,
    @Inject(DIALECT) private readonly dialect: Dialect,
  ) {}

  /** The tenant that the caller runs in, or undefined in the default schema. */
  get current(): string | undefined {
    return this.ambient.current().tenant;
  }

  /** Puts the work's ORM, SQL and bulk calls, its cache keys and its events in the tenant. */
  async run<T>(name: string, work: () => T | Promise<T>): Promise<T> {
    checkName(name);
    if (name === this.current) return work();
    this.checkCanEnter();
    if (!this.known.has(name) && !(await this.exists(name))) throw new UnknownTenantError(name);
    return this.ambient.run({ tenant: name }, work);
  }

  /** Asks the database whether there is such a tenant. An invalid name gives false. */
  async exists(name: string): Promise<boolean> {
    const found = isValid(name) && (await this.find(this.options.tenantTable, name)).length > 0;
    // A transaction may yet roll back the schema that it sees.
    if (found && !this.ambient.current().scope) this.known.set(name, true);
    return found;
  }

  /** The names of all tenants, sorted. */
  async list(): Promise<string[]> {
    return (await this.find(this.options.tenantTable)).filter(isValid).sort();
  }

  /**
   * Makes the schema and runs `setUp` in it, in one transaction: a failure leaves nothing.
   *
   * @example
   * await tenants.create('acme', () => db.execute(sql`create table orders (id int primary key)`));
   */
  async create(name: string, setUp?: () => unknown): Promise<void> {
    checkName(name);
    this.checkCanEnter();
    const create = async (): Promise<void> => {
      await this.transactions.lock('tandem:create-tenant');
      if ((await this.find(undefined, name)).length > 0) {
        throw new InvalidTenantError(
          `A schema named "${name}" already exists: choose another name, or enter it with Tenants.run`,
        );
      }
      await this.db.execute(sql`create schema ${sql.identifier(name)}`);
      await setUp?.();
    };
    await this.ambient.run({ tenant: name }, () => this.transactions.run(create));
  }

  private async find(table: string | undefined, name?: string): Promise<string[]> {
    const rows = await this.db.all<[string]>(this.dialect.schemas.names(table, name), {
      rowMode: 'tuple',
      standardMapping: true,
      name: 'findTenants',
    });
    return rows.map(([schema]) => schema);
  }

  private checkCanEnter(): void {
    if ((this.dataSource.options as { schema?: string }).schema) {
      throw new TandemError(
        "TypeORM's option schema would keep every entity out of the tenant: remove it",
      );
    }
    if (!this.ambient.current().scope) return;
    throw new TransactionNotAllowedError(
      'A transaction cannot change tenant: enter the tenant first, and start the transaction inside',
    );
  }
}
