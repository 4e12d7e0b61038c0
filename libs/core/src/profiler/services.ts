import type { ModuleRef } from '@nestjs/core';
import type { DataSource } from 'typeorm';
import { DESCRIBER, type Describer } from '../contract/describer';
import type { EngineAdapter } from '../contract/engine-adapter';
import { TandemError } from '../errors/tandem.errors';
import { Ambient } from '../runtime/ambient';
import { Executor } from '../runtime/executor';
import { Observers } from '../runtime/observers';
import { Operations } from '../runtime/operations';
import { DATA_SOURCE, ENGINE } from '../runtime/tokens';
import { Transactions } from '../runtime/transactions';
import { SqlService } from '../sql/sql.service';
import { Diagnostics } from '../telemetry/diagnostics';
import { Telemetry } from '../telemetry/telemetry';

/** What the profiler uses of `TandemModule`, most of which that module does not export. */
export interface Services {
  readonly ambient: Ambient;
  readonly dataSource: DataSource;
  readonly db: SqlService;
  readonly describer: Describer;
  readonly diagnostics: Diagnostics;
  readonly engine: EngineAdapter;
  readonly executor: Executor;
  readonly observers: Observers;
  readonly operations: Operations;
  readonly telemetry: Telemetry;
  readonly transactions: Transactions;
}

export function servicesOf(modules: ModuleRef): Services {
  const get = <T>(token: symbol | (new (...args: never[]) => T)): T => {
    try {
      return modules.get<T>(token, { strict: false });
    } catch (cause) {
      throw new TandemError(
        'ProfilerModule needs TandemModule.forRoot() beside it: add that to the imports',
        { cause },
      );
    }
  };
  return {
    ambient: get(Ambient),
    dataSource: get(DATA_SOURCE),
    db: get(SqlService),
    describer: get(DESCRIBER),
    diagnostics: get(Diagnostics),
    engine: get(ENGINE),
    executor: get(Executor),
    observers: get(Observers),
    operations: get(Operations),
    telemetry: get(Telemetry),
    transactions: get(Transactions),
  };
}
