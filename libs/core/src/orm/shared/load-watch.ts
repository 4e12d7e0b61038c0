import type { EntityMetadata, ObjectLiteral, QueryRunner } from 'typeorm';
import { Broadcaster } from 'typeorm/subscriber/Broadcaster';
import type { BroadcasterResult } from 'typeorm/subscriber/BroadcasterResult';
import { hasSubscribers } from './bypass-watch';
import type { OrmServices } from './orm-services';

export const TOLD = Promise.resolve();

/** Learns how many entities the rows of a read came to, which no subscriber is told. */
export class LoadWatch extends Broadcaster {
  lastRead: { readonly text: string; readonly rows: number } | undefined;

  constructor(
    runner: QueryRunner,
    private readonly services: OrmServices,
  ) {
    super(runner);
  }

  /** Each statement has this event, which TypeORM would await even with nobody to tell. */
  override broadcast(event: string, ...args: unknown[]): Promise<void> {
    if (event === 'BeforeQuery' && !hasSubscribers(this.services.dataSource)) return TOLD;
    return super.broadcast(event as 'BeforeTransactionStart', ...(args as []));
  }

  override broadcastLoadEvent(
    result: BroadcasterResult,
    metadata: EntityMetadata,
    entities: ObjectLiteral[],
  ): void {
    // The first call is for the root entities; those for their relations follow.
    if (this.lastRead) {
      const loaded = { kind: 'loaded', ...this.lastRead, entities: entities.length } as const;
      this.services.observers.noticed(loaded, this.services.ambient.current());
    }
    this.lastRead = undefined;
    super.broadcastLoadEvent(result, metadata, entities);
  }
}
