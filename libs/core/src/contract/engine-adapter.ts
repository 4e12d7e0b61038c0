import type { DataSource, DataSourceOptions } from 'typeorm';
import type { Engine } from '../sql-text/engine';
import type { CatalogTable, RowReader } from './catalog';
import type { Describer } from './describer';
import type { Session } from './dialect';
import type { OrmDialect } from './native-orm';
import type { ReadTableGraph } from './table-graph';
import type { Explain } from './plan';

/** All that one folder of `engines/` gives to the rest of the library. */
export interface EngineAdapter {
  readonly engine: Engine;
  /** The `type` in TypeORM's options. */
  readonly ormType: string;
  dialect(dataSource: DataSource, options: DialectOptions): OrmDialect;
  /** Asks the server about statements and tables. Nothing that is described is run. */
  describer(dataSource: DataSource): Describer;
  /** Every user table of the database, in a fixed number of queries and in no particular order. */
  readCatalog(db: RowReader): Promise<CatalogTable[]>;
  /** How reads and writes spread from table to table, for the cache. */
  readonly readTableGraph: ReadTableGraph;
  readonly explain: Explain;
  /** Whether a read is safe to run again. Absent where no function can have an effect. */
  readonly onlyReads?: (session: Session, text: string) => Promise<boolean>;
  takesUrl(url: string): boolean;
  connectionOptions(url: string, pool: PoolOptions): DataSourceOptions;
}

export interface PoolOptions {
  /** The most connections that the pool opens. */
  readonly poolMax?: number;
  /** How many it keeps open while they are idle. */
  readonly poolMin?: number;
  /** How long the driver waits for a connection. */
  readonly connectTimeoutMs?: number;
}

export interface DialectOptions {
  /** False for a pooler that cannot keep prepared statements; `auto` looks for one. */
  readonly prepare: boolean | 'auto';
  /** What a column without a zone holds; `driver` is whatever TypeORM's driver is set to. */
  readonly timestamps: 'local' | 'utc' | 'driver';
}
