import type * as pg from 'pg';
import type { QueryRunner } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver';
import type { Column, Session, Target } from '../../contract/dialect';
import type { NativeOrm, Route, RunnerClass, TransactionStep } from '../../contract/native-orm';
import { override } from '../../peers/override';
import { dataSourceOf } from '../../peers/typeorm-versions';
import { BorrowedSession } from './borrowed-session';
import type { Poolers } from './connection/poolers';
import { type Shared, Wire } from './connection/wire';
import { KeyedWrites } from './orm/keyed-writes';
import type { OrmDriver } from './orm/orm-driver';
import { clientFor, routedRunner, type Send } from './orm/routed-runner';
import type { PostgresSession } from './postgres-session';
import type { PostgresColumn } from './values/column-registry';
import { LOCAL_TYPES } from './values/local-time';

export class PostgresNative implements NativeOrm {
  readonly zoneIsDrivers: boolean;
  private readonly pg: typeof pg;
  private readonly send: Send = (session, query) =>
    (session as PostgresSession).native(query, Boolean(this.pg.defaults.parseInputDatesAsUTC));

  constructor(
    private readonly driver: PostgresDriver,
    private readonly shared: Shared,
    private readonly ormDriver: OrmDriver,
    private readonly poolers: Poolers | undefined,
  ) {
    this.pg = driver.postgres as typeof pg;
    this.zoneIsDrivers = shared.local;
  }

  routed(Base: RunnerClass): RunnerClass {
    this.shared.server.adopted = true;
    const writes = new KeyedWrites(() => dataSourceOf(this.driver).entityMetadatas);
    return routedRunner(Base, this.send, this.poolers, writes);
  }

  borrow(runner: QueryRunner, { tenant }: Target): Session | undefined {
    const client = (runner as { databaseConnection?: pg.Client }).databaseConnection;
    return (
      client &&
      new BorrowedSession(new Wire(client, () => {}, tenant, this.shared, true), this.ormDriver)
    );
  }

  standIn(route: Route): unknown {
    return clientFor(route, this.send);
  }

  parserOf(column: Column): Column['parse'] {
    const { oid, parse } = column as PostgresColumn;
    if (!this.shared.local && LOCAL_TYPES.has(oid)) return parse;
    return (this.pg.types.getTypeParser as (oid: number) => Column['parse'])(oid);
  }

  followTimestamps(): () => void {
    return override(this.driver, this.shared.local ? {} : this.ormDriver);
  }

  logText(step: TransactionStep, depth: number): string {
    if (depth === 0)
      return { begin: 'START TRANSACTION', commit: 'COMMIT', rollback: 'ROLLBACK' }[step];
    return `${{ begin: '', commit: 'RELEASE ', rollback: 'ROLLBACK TO ' }[step]}SAVEPOINT typeorm_${depth}`;
  }
}
