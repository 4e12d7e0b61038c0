import { Injectable } from '@nestjs/common';
import { sql } from '../sql-text/sql';
import { OutboxRelay } from './outbox-relay';
import { OutboxTable } from './outbox-table';

/** An event that the outbox has stopped delivering. `lastError` says why. */
export interface ParkedEvent {
  /** What `retry` and `discard` take. */
  readonly id: string;
  /** The name under which the event's class is stored. */
  readonly name: string;
  readonly tenant: string | null;
  /** The event's own properties. */
  readonly fields: unknown;
  readonly attempts: number;
  readonly lastError: string | null;
  readonly createdOn: Date;
}

/**
 * The events whose handlers kept failing. They stay until they are retried or discarded.
 *
 * @example
 * for (const { id } of await outbox.parked()) await outbox.retry(id);
 */
@Injectable()
export class Outbox {
  /** @internal */
  constructor(
    private readonly table: OutboxTable,
    private readonly relay: OutboxRelay,
  ) {}

  /** The oldest 1,000, of all tenants. */
  async parked(): Promise<ParkedEvent[]> {
    return (await this.table.parked(1000)).map((row) => {
      const { id, name, tenant, attempts, lastError, createdOn } = row;
      const fields = this.relay.codec.decode(row.payload, true);
      return { id, name, tenant, fields, attempts, lastError, createdOn };
    });
  }

  /** Gives a parked event all its attempts again. False if there is none with this id. */
  retry(id: string): Promise<boolean> {
    return this.table.unpark(id);
  }

  /** Deletes a parked event for good. False if there is none with this id. */
  async discard(id: string): Promise<boolean> {
    return (await this.table.remove([id], sql`due_on is null`)) === 1;
  }
}
