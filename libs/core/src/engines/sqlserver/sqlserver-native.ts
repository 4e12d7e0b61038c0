import type { Driver, QueryRunner } from 'typeorm';
import type { SqlServerDriver } from 'typeorm/driver/sqlserver/SqlServerDriver';
import type { Column, Session, Target } from '../../contract/dialect';
import type { NativeOrm, RunnerClass, TransactionStep } from '../../contract/native-orm';
import { override } from '../../peers/override';
import { fromWallClock } from '../../values/wall-clock';
import type { Pool } from './connection/lease';
import { tidyOnRelease } from './connection/tidy-pool';
import { daysInUtc } from './orm/days-in-utc';
import { routedRunner, type Send } from './orm/routed-runner';
import { SqlServerSession } from './sqlserver-session';
import type { Connection } from './values/tedious';

/** node-mssql's `Transaction`. It loses its connection to the pool when the server rolls it back. */
interface DriverTransaction {
  readonly parent: Pool;
  readonly _acquiredConnection: Connection | null;
}

export class SqlServerNative implements NativeOrm {
  readonly zoneIsDrivers: boolean;

  constructor(
    private readonly driver: SqlServerDriver,
    private readonly local: boolean,
  ) {
    this.zoneIsDrivers = local === !driver.options.options?.useUTC;
  }

  routed(Base: RunnerClass): RunnerClass {
    const send: Send = (session, text, request) =>
      (session as SqlServerSession).native(text, request);
    return routedRunner(Base, this.driver, send);
  }

  borrow(runner: QueryRunner, target: Target): Session | undefined {
    const transaction = (runner as { databaseConnection?: DriverTransaction | null })
      .databaseConnection;
    const connection = transaction?._acquiredConnection;
    if (!connection) return undefined;
    tidyOnRelease(transaction.parent);
    const gone = Object.create(connection, {
      inTransaction: { value: false },
      closed: { value: false },
    }) as Connection;
    const hold = {
      get connection() {
        return transaction._acquiredConnection ? connection : gone;
      },
      giveBack() {},
      discard() {},
    };
    return new SqlServerSession(hold, target, undefined, this.local).joinTransaction();
  }

  standIn(): undefined {
    return undefined;
  }

  parserOf({ type, parse }: Column): Column['parse'] {
    if (type === 'timestamp') return parse;
    if (type === 'decimal') return (cell) => Number(parse!(cell));
    return this.local && (type === 'date' || type === 'time') ? fromWallClock : undefined;
  }

  followTimestamps(): () => void {
    return override<Driver>(
      this.driver,
      this.local || this.zoneIsDrivers ? {} : daysInUtc(this.driver),
    );
  }

  logText(step: TransactionStep, depth: number): string | undefined {
    if (depth === 0)
      return { begin: 'BEGIN TRANSACTION', commit: 'COMMIT', rollback: 'ROLLBACK' }[step];
    return step === 'commit'
      ? undefined
      : `${step === 'begin' ? 'SAVE' : 'ROLLBACK'} TRANSACTION typeorm_${depth}`;
  }
}
