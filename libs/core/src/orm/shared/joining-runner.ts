import { type QueryRunner, QueryRunnerAlreadyReleasedError } from 'typeorm';
import type { Column } from '../../contract/dialect';
import type { Isolation } from '../../contract/isolation';
import type { Route, Router, RunnerClass } from '../../contract/native-orm';
import { InvalidQueryError } from '../../errors/tandem.errors';
import type { Propagation } from '../../runtime/transaction-options';
import { driverErrorOf } from './driver-errors';
import { LoadWatch } from './load-watch';
import { ManualTransactions } from './manual-transactions';
import type { OrmServices } from './orm-services';
import { recordStream } from './record-stream';

export interface JoiningRunner extends QueryRunner {
  readonly manual: ManualTransactions;
  readonly route: Route;
  /** How its `startTransaction` relates to the ambient transaction. */
  propagation: Propagation;
}

export const isJoining = (runner: QueryRunner): runner is JoiningRunner => 'manual' in runner;

export function listOf(parameters: unknown): unknown[] {
  if (Array.isArray(parameters)) return parameters;
  if (!parameters) return [];
  throw new InvalidQueryError('TypeORM takes parameters as an array: for names, use sql.text()');
}

/** A runner that holds no connection: its transactions are Tandem's, and it joins the ambient one. */
export function joiningRunnerClass(
  Base: RunnerClass,
  services: OrmServices,
  /** Gets those whose transaction is open. */
  open: Set<QueryRunner>,
): RunnerClass<JoiningRunner> {
  const { ambient, executor, streams, transactions, options } = services;
  const { native } = executor.dialect;
  const timeoutMs = options.statementTimeoutMs ?? (options.adopt ? 0 : undefined);
  const parserOf = (column: Column): Column['parse'] =>
    options.adopt ? native.parserOf(column) : column.parse;

  class Runner extends Base implements Router {
    readonly exposesConnection = false;
    override data = ambient.current().scope?.transaction.owner.data ?? {};
    override readonly broadcaster: LoadWatch = new LoadWatch(this, services);
    readonly manual = new ManualTransactions(services);
    propagation: Propagation = 'nested';

    readonly route: Route = async (statement, work) => {
      const replica = this.getReplicationMode() === 'slave';
      const call = {
        accessPath: 'orm',
        text: statement.text,
        statements: [statement],
        replica,
        timeoutMs,
      } as const;
      try {
        return await this.manual.within(() => executor.run(call, work));
      } catch (error) {
        throw options.adopt ? driverErrorOf(error) : error;
      }
    };

    override async release(): Promise<void> {
      Object.assign(this, { isReleased: true });
      while (this.manual.isOpen) await this.end(false);
    }

    /** Commits what it has begun itself, and never the ambient transaction. */
    override async [Symbol.asyncDispose](): Promise<void> {
      try {
        while (this.manual.isOpen) await this.commitTransaction();
      } finally {
        await this.release();
      }
    }

    override async startTransaction(isolation?: Isolation): Promise<void> {
      if (this.isReleased) throw new QueryRunnerAlreadyReleasedError();
      await this.manual.start({ propagation: this.propagation, isolation, owner: this });
      open.add(this);
    }

    override commitTransaction(): Promise<void> {
      return this.end(true);
    }

    override rollbackTransaction(): Promise<void> {
      return this.end(false);
    }

    override async stream(
      text: string,
      parameters?: unknown,
      onEnd?: () => void,
      onError?: () => void,
    ): Promise<never> {
      if (this.isReleased) throw new QueryRunnerAlreadyReleasedError();
      const values = listOf(parameters);
      services.dataSource.logger.logQuery(text, values, this);
      const batches = this.manual.within(() =>
        streams.open({ text, values }, 'orm', { timeoutMs }),
      );
      return recordStream(batches, parserOf, onEnd, onError);
    }

    private async end(commit: boolean): Promise<void> {
      try {
        await this.manual.end(commit);
      } finally {
        if (!this.manual.innermost) open.delete(this);
      }
    }
  }

  // TypeORM declares it as a field, which its constructor sets.
  Object.defineProperty(Runner.prototype, 'isTransactionActive', {
    get(this: Runner) {
      // One that is to join the ambient transaction as a block has yet to start that block.
      return this.manual.isOpen || (this.propagation === 'nested' && transactions.isActive);
    },
    set() {},
  });
  return Runner;
}
