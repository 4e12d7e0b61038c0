import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import type { Dialect } from '../contract/dialect';
import { DatabaseError, DatabaseUnavailableError } from '../errors/database.errors';
import { TandemError } from '../errors/tandem.errors';
import { Ambient } from '../runtime/ambient';
import { DIALECT, OPTIONS } from '../runtime/tokens';
import type { Sql } from '../sql-text/fragments';
import { sql } from '../sql-text/sql';
import { SqlService } from '../sql/sql.service';
import { MARK_LENGTH } from './needed-handlers';
import type { EventOptions } from './outbox-options';

/**
 * Invalidating and delivering have a row each, so that neither Redis nor a handler holds up the
 * other. `handle` is `deliver`, hidden from the first release, which removes what it cannot handle.
 */
export type Task = 'invalidate' | 'deliver' | 'handle';

export interface NewRow {
  readonly id: string;
  readonly task: Task;
  readonly tenant: string | null;
  readonly name: string;
  readonly payload: string;
  readonly trace: string | null;
  /** How long others leave it to its writer. */
  readonly graceMs: number;
}

export interface OutboxRow extends Omit<NewRow, 'graceMs'> {
  readonly attempts: number;
  readonly lastError: string | null;
  readonly createdOn: Date;
}

const ROWS_PER_INSERT = 200;
const READ = { standardMapping: true };
const ascii = (value: string | null): unknown => sql.typed(value, 'varchar(100)');

/**
 * PostgreSQL plans by statistics that say "empty" after a quiet spell, and would then read the whole
 * of a sudden backlog for each row. These settings end with the round trip.
 */
const BY_INDEX = sql`
  select set_config('enable_seqscan', 'off', true) as seqscan,
         set_config('enable_bitmapscan', 'off', true) as bitmapscan,
         set_config('enable_sort', 'off', true) as sort`;

/** The statements on the outbox. A row without a due time is parked. */
@Injectable()
export class OutboxTable implements OnModuleInit {
  private table = sql.identifier('tandem_outbox');

  constructor(
    private readonly db: SqlService,
    private readonly ambient: Ambient,
    @Inject(OPTIONS) private readonly options: EventOptions,
    @Inject(DIALECT) private readonly dialect: Dialect,
  ) {}

  /** A tenant's transaction must reach it too, so it goes by its full name. */
  async onModuleInit(): Promise<void> {
    if (!this.options.outbox) return;
    await this.ambient.detached({ background: true }, async () => {
      const schema = await this.db.scalar<string>(this.dialect.schemas.default, READ);
      this.table = sql.identifier(schema, 'tandem_outbox');
      await this.db.all(sql`select id from ${this.table} where 1 = 0`).catch((cause: unknown) => {
        if (!(cause instanceof DatabaseError) || cause instanceof DatabaseUnavailableError)
          throw cause;
        const advice = 'add the migration CreateTandemOutbox';
        throw new TandemError(`The table tandem_outbox cannot be read: ${advice}`, { cause });
      });
    });
  }

  /** Starts all its statements at once, since the commit may travel with them. */
  async insert(rows: readonly NewRow[]): Promise<void> {
    const inserts: Sql[] = [];
    for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
      const values = rows.slice(start, start + ROWS_PER_INSERT).map(
        (row) => sql`(${ascii(row.id)}, ${ascii(row.task)}, ${ascii(row.tenant)}, ${row.name},
          ${row.payload}, ${ascii(row.trace)}, ${this.nowPlus(0)}, ${this.nowPlus(row.graceMs)})`,
      );
      inserts.push(
        sql`insert into ${this.table} (id, task, tenant, name, payload, trace, created_on, due_on)
            values ${sql.join(values)}`,
      );
    }
    await Promise.all(inserts.map((insert) => this.db.execute(insert, { name: 'storeEvents' })));
  }

  /** Up to so many due rows, the oldest first. Those with a mark that is `passed` wait longer. */
  async due(
    limits: { invalidate: number; deliver: number },
    passed: { marks: string[]; forMs: number },
  ): Promise<{ stale: OutboxRow[]; events: OutboxRow[] }> {
    const mine =
      passed.marks.length === 0
        ? sql.empty
        : sql`and (right(payload, ${sql.text(String(MARK_LENGTH))}) not in (${sql.list(passed.marks)})
                   or due_on <= ${this.nowPlus(-passed.forMs)})`;
    const due = (task: Task, limit: number, further: Sql): Sql =>
      this.select(
        sql`task = ${ascii(task)} and due_on <= ${this.nowPlus(0)} ${further}`,
        sql`due_on`,
        limit,
      );
    const [stale, ...events] = await this.byIndex<OutboxRow>([
      due('invalidate', limits.invalidate, sql.empty),
      due('deliver', limits.deliver, mine),
      due('handle', limits.deliver, mine),
    ]);
    const oldestFirst = (a: OutboxRow, b: OutboxRow): number => +a.createdOn - +b.createdOn;
    return { stale: stale!, events: events.flat().sort(oldestFirst) };
  }

  parked(limit: number): Promise<OutboxRow[]> {
    const parked = sql`task in ('deliver', 'handle') and due_on is null`;
    return this.db.all<OutboxRow>(this.select(parked, sql`created_on, id`, limit), READ);
  }

  /** Of the instances that saw the row, the count of attempts lets one through. */
  async claim({ id, attempts }: OutboxRow, leaseMs: number): Promise<boolean> {
    // As a `case`, so that the index of due times cannot be chosen in place of the key.
    const due = sql`case when due_on <= ${this.nowPlus(0)} then 1 else 0 end = 1`;
    return (
      (await this.change(sql`
      update ${this.table} set attempts = attempts + 1, due_on = ${this.nowPlus(leaseMs)}
      where id = ${ascii(id)} and attempts = ${attempts} and ${due}`)) === 1
    );
  }

  renew(id: string, attempt: number, leaseMs: number): Promise<number> {
    return this.change(sql`
      update ${this.table} set due_on = ${this.nowPlus(leaseMs)}
      where id = ${ascii(id)} and attempts = ${attempt}`);
  }

  /** Without a delay, it is parked. */
  postpone(
    id: string,
    attempt: number,
    error: string,
    delayMs: number | undefined,
  ): Promise<number> {
    return this.change(sql`
      update ${this.table}
      set last_error = ${error}, due_on = ${delayMs === undefined ? sql`null` : this.nowPlus(delayMs)}
      where id = ${ascii(id)} and attempts = ${attempt}`);
  }

  async unpark(id: string): Promise<boolean> {
    const changed = await this.db.execute(sql`
      update ${this.table} set attempts = 0, due_on = ${this.nowPlus(0)}
      where id = ${ascii(id)} and due_on is null`);
    return changed === 1;
  }

  remove(ids: readonly string[], condition: Sql = sql`1 = 1`): Promise<number> {
    return this.change(
      sql`delete from ${this.table} where id in (${sql.list(ids, 'varchar(100)')}) and ${condition}`,
    );
  }

  private async byIndex<Row>(queries: Sql[]): Promise<Row[][]> {
    const first =
      this.dialect.engine === 'postgres' && !this.ambient.current().scope ? [BY_INDEX] : [];
    return (await this.db.multiple<Row[]>([...first, ...queries], READ)).slice(first.length);
  }

  /** Gives the number of rows affected. */
  private async change(statement: Sql): Promise<number> {
    if (this.dialect.engine !== 'postgres') return this.db.execute(statement);
    return (await this.byIndex([sql`${statement} returning 1 as one`]))[0]!.length;
  }

  private nowPlus(ms: number): Sql {
    return this.dialect.syntax.nowPlus(ms);
  }

  private select(condition: Sql, order: Sql, limit: number): Sql {
    return sql`
      select id, task, tenant, name, payload, trace, attempts, last_error, created_on
      from ${this.table} where ${condition}
      order by ${order} offset 0 rows fetch next ${sql.text(String(limit))} rows only`;
  }
}
