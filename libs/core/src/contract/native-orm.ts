import type { Driver, QueryRunner, ReplicationMode } from 'typeorm';
import type { Column, Dialect, Session, Statement, Target } from './dialect';

export type RunnerClass<Runner = QueryRunner> = new (
  driver: Driver,
  mode: ReplicationMode,
) => Runner;

/** Finds a session for a statement, runs the work on it, and fails as the driver does. */
export type Route = (
  statement: Statement,
  work: (session: Session) => Promise<unknown>,
) => Promise<unknown>;

export type TransactionStep = 'begin' | 'commit' | 'rollback';

/** What the ORM path adds to a routed runner. */
export interface Router {
  route: Route;
  /** Hears that the runner has got its own connection. Absent where it is to have none. */
  connected?(waitedMs: number): void;
  /** Whether the driver's own connection, which knows no tenant, may be handed out. */
  readonly exposesConnection: boolean;
  /** Its counts of rows decide on version conflicts, so they must not be those of a trigger. */
  checksVersions?: boolean;
}

/** How TypeORM's own code, with its values and its errors, runs on the engine's sessions. */
export interface NativeOrm {
  /** The option `timestamps` asks for what the driver does by itself. */
  readonly zoneIsDrivers: boolean;
  /** Extends TypeORM's runner, so that each statement that it would give the driver is routed. */
  routed(Base: RunnerClass): RunnerClass;
  /** The connection that a runner has for itself, if it has one now. Releasing it leaves it the runner's. */
  borrow(runner: QueryRunner, target: Target): Session | undefined;
  /** What `runner.connect()` gives where the runner has no connection to hand out. */
  standIn(route: Route): unknown;
  /** How the driver would read the cells of a cursor's column. */
  parserOf(column: Column): Column['parse'];
  /** Has TypeORM's driver follow the option `timestamps`. Gives the function that undoes it. */
  followTimestamps(): () => void;
  /** What TypeORM would log for this step. Depth 0 is the transaction, and the others are savepoints. */
  logText(step: TransactionStep, depth: number): string | undefined;
}

export interface OrmDialect extends Dialect {
  readonly native: NativeOrm;
}
