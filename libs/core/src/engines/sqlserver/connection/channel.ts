import type { Cursor, Statement } from '../../../contract/dialect';
import type { Settings } from '../../../contract/settings';
import { qualify } from '../tenant/qualify';
import { effectsOf } from '../text/effects';
import { withLocalDates } from '../values/local-time';
import { toParameter } from '../values/parameter';
import { applySettings } from './caller-settings';
import { ConnectionState } from './connection-state';
import type { Hold } from './lease';
import { readResults, type Results } from './read-results';
import { SqlServerCursor } from './sqlserver-cursor';
import { Transaction } from './transaction';
import { type Command, Wire } from './wire';

/** Sends a caller's statements in turn: in its tenant, with its settings, within its transaction. */
export class Channel {
  readonly wire: Wire;
  readonly state: ConnectionState;
  readonly transaction: Transaction;
  /** Those of the call that is about to start. */
  settings: Settings | undefined;
  private readonly cursors = new Set<SqlServerCursor>();

  constructor(
    hold: Hold,
    readonly tenant: string | undefined,
    local: boolean,
  ) {
    this.wire = new Wire(hold.connection, local);
    this.state = new ConnectionState(this.wire);
    this.transaction = new Transaction(hold, this.wire);
  }

  /** Starts every call: frees the connection of an open stream, and applies the settings. */
  async ready(): Promise<void> {
    this.wire.resume();
    for (const cursor of this.cursors) {
      this.cursors.delete(cursor);
      await cursor.drain();
    }
    this.transaction.checkAlive();
    const { settings } = this;
    this.settings = undefined;
    if (settings) await applySettings(this.wire, settings);
  }

  /** `more` is whether other statements of the same call follow. */
  async query(statement: Statement, maxRows: number, more = false): Promise<Results> {
    return readResults(this.wire, await this.admit(statement, more), maxRows);
  }

  cursor(statement: Statement, maxRows: number): Cursor {
    const prepare = async (): Promise<Command> => {
      await this.ready();
      this.cursors.add(cursor);
      return this.admit(statement, false);
    };
    const { writes, calls, setsContext } = effectsOf(statement.text);
    // The text of a procedure or of dynamic SQL is not seen.
    const mayWrite = writes || setsContext || calls.length > 0;
    const cursor = new SqlServerCursor(this.wire, prepare, mayWrite, maxRows);
    return cursor;
  }

  async closeCursors(): Promise<void> {
    for (const cursor of this.cursors) await cursor.close();
  }

  /** The text as it may be sent. */
  textOf(text: string): string {
    if (effectsOf(text).writes) this.transaction.checkWritable();
    return this.tenant === undefined ? text : qualify(text, this.tenant);
  }

  private admit({ text, values }: Statement, more: boolean): Promise<Command> {
    const command: Command = {
      kind: 'statement',
      text: this.textOf(text),
      parameters: values.map((value, at) =>
        toParameter(String(at), this.wire.local ? withLocalDates(value) : value, this.tenant),
      ),
    };
    return this.state.admit(command, more || this.transaction.isOpen);
  }
}
