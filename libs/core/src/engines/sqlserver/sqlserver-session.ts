import type { QueryResult } from 'typeorm';
import type { BulkPlan } from '../../contract/bulk-plan';
import type * as Contract from '../../contract/dialect';
import type { Isolation } from '../../contract/isolation';
import type { Settings } from '../../contract/settings';
import { bulkWrite } from './bulk/bulk-write';
import { Channel } from './connection/channel';
import { runTogether } from './connection/combine';
import type { Hold } from './connection/lease';
import { takeLock } from './connection/lock';
import { callProcedure } from './connection/procedure';
import { toOrmValue } from './orm/orm-parameter';
import { runOrm } from './orm/run-orm';
import { quote } from './text/quote';
import type { Connection } from './values/tedious';

/** One caller's connection. Each call readies the channel, and hands its work to the part that knows it. */
export class SqlServerSession implements Contract.Session {
  private readonly channel: Channel;

  constructor(
    private readonly hold: Hold,
    { tenant }: Contract.Target,
    private readonly defaultIsolation: Isolation | undefined,
    local: boolean,
  ) {
    this.channel = new Channel(hold, tenant, local);
  }

  prime(): Promise<void> {
    return this.channel.state.prime();
  }

  /** For a connection whose transaction another has begun, and will end. */
  joinTransaction(): this {
    this.channel.transaction.join();
    return this;
  }

  assume(settings: Settings): void {
    this.channel.settings = settings;
  }

  async run(
    statements: readonly Contract.Statement[],
    maxRows: number,
  ): Promise<Contract.ResultSet[]> {
    await this.channel.ready();
    return runTogether(this.channel, statements, maxRows);
  }

  async runOrm(text: string, parameters: readonly unknown[]): Promise<QueryResult> {
    await this.readyToCount();
    return runOrm(this, this.channel, text, parameters);
  }

  /** Has node-mssql send a statement. What that leaves on the connection stays, as without Tandem. */
  async native<T>(
    text: string,
    send: (text: string, connection: Connection) => Promise<T>,
  ): Promise<T> {
    await this.readyToCount();
    const sent = this.channel.textOf(text);
    return this.channel.wire.lend(() => send(sent, this.hold.connection));
  }

  async call(
    procedure: Contract.ProcedureCall,
    maxRows: number,
  ): Promise<Contract.ProcedureResult> {
    await this.channel.ready();
    return callProcedure(this.channel, procedure, maxRows);
  }

  /** A query builder's stream comes this way too, with TypeORM's wrappers around its values. */
  cursor({ text, values }: Contract.Statement, maxRows: number): Contract.Cursor {
    return this.channel.cursor({ text, values: values.map(toOrmValue) }, maxRows);
  }

  async bulk(plan: BulkPlan, rows: readonly (readonly unknown[])[]): Promise<number> {
    const { wire, state, transaction, tenant } = this.channel;
    await this.readyToCount();
    transaction.checkWritable();
    try {
      return await bulkWrite(wire, plan, rows, tenant);
    } catch (error) {
      // Its temporary tables may be left.
      state.taint();
      throw error;
    }
  }

  async lock(name: string): Promise<void> {
    await this.channel.ready();
    await takeLock(this.channel, name);
  }

  async begin(isolation: Isolation | undefined, readOnly: boolean): Promise<void> {
    await this.channel.ready();
    await this.channel.transaction.begin(isolation ?? this.defaultIsolation, readOnly);
  }

  async commit(): Promise<void> {
    await this.channel.closeCursors();
    await this.channel.ready();
    await this.channel.transaction.commit();
  }

  async rollback(): Promise<void> {
    await this.channel.closeCursors().catch(() => undefined);
    this.channel.wire.resume();
    await this.channel.transaction.rollback();
  }

  async savepoint(name: string): Promise<void> {
    await this.channel.ready();
    await this.channel.wire.batch(`save transaction ${quote(name)}`);
  }

  /** T-SQL keeps a savepoint until the transaction ends. */
  releaseSavepoint(): Promise<void> {
    return Promise.resolve();
  }

  async rollbackToSavepoint(name: string): Promise<void> {
    await this.channel.ready();
    await this.channel.wire.batch(`rollback transaction ${quote(name)}`);
  }

  cancel(): void {
    this.channel.wire.cancel();
  }

  release(): void {
    const { wire, transaction } = this.channel;
    const { closed, inTransaction } = this.hold.connection;
    if (closed || inTransaction || transaction.isOpen || wire.isBusy) this.hold.discard();
    else this.hold.giveBack();
  }

  private async readyToCount(): Promise<void> {
    await this.channel.ready();
    await this.channel.state.restoreCounts();
  }
}
