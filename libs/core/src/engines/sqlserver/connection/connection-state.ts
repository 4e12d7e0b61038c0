import { effectsOf, type Effects } from '../text/effects';
import { asBatch, canBeBatch } from './as-batch';
import { keepsContext, maySetContext } from './session-context';
import { primed, requireOnRelease } from './tidy-pool';
import type { Command, Wire } from './wire';

/**
 * A server may be set to send no row counts. And Babelfish fails a foreign key check that it
 * planned before the connection's first table variable.
 */
const FIRST_BATCH = 'set nocount off; declare @first table (n int)';

/** Set beside parameters, these are meant for that one statement, and would falsify the next. */
const FOR_ONE_STATEMENT = new Set(['nocount', 'rowcount']);

/** What one caller's statements leave on a connection: kept for that caller, and from the next. */
export class ConnectionState {
  private mayLackCounts = false;
  /** The temporary tables that statements with parameters have made. */
  private readonly tables = new Set<string>();

  constructor(private readonly wire: Wire) {}

  /** Readies a connection that is new or was reset. A failure shows again with the first call. */
  async prime(): Promise<void> {
    const { connection } = this.wire;
    if (primed.has(connection)) return;
    await this.wire.batch(FIRST_BATCH).catch(() => undefined);
    primed.add(connection);
  }

  /** Notes what a command will leave. Where `more` may follow, gives one whose effects will last. */
  async admit(command: Command, more: boolean): Promise<Command> {
    const { kind, text, parameters = [] } = command;
    // A procedure's name is a batch that calls it.
    const effects = effectsOf(text);
    if (effects.lingers) this.taint();
    if (await maySetContext(this.wire, effects)) {
      requireOnRelease(this.wire.connection, (await keepsContext(this.wire)) ? 'closing' : 'reset');
    }
    if (kind === 'procedure' || !effects.lingers) return command;

    const isKept = more && isForLater(effects) && canBeBatch(command);
    if (parameters.length > 0 && !isKept) return command;
    if (effects.options.includes('nocount')) this.mayLackCounts = true;
    // A temporary table made by `sp_executesql` would be gone before the next statement.
    if (parameters.length === 0) return { kind: 'batch', text };
    // Such a statement can be repeated, as it can outside a transaction. One that looks in tempdb
    // decides for itself what becomes of a table that is there.
    const stale = /tempdb/i.test(text)
      ? []
      : effects.creates.filter((table) => this.tables.has(table));
    if (stale.length > 0) await this.wire.batch(`drop table if exists ${stale.join(', ')}`);
    for (const table of effects.creates) this.tables.add(table);
    const batch = await asBatch(this.wire, command);
    const limited = effects.options.includes('rowcount');
    return limited ? { ...batch, text: `${batch.text}\n;set rowcount 0` } : batch;
  }

  /** For the ORM, which would take an update without a count for a version conflict. */
  async restoreCounts(): Promise<void> {
    if (!this.mayLackCounts) return;
    await this.wire.batch('set nocount off');
    this.mayLackCounts = false;
  }

  /** Something may have been left. */
  taint(): void {
    requireOnRelease(this.wire.connection, 'reset');
  }
}

const isForLater = ({ creates, options }: Effects): boolean =>
  creates.length > 0 || options.some((option) => !FOR_ONE_STATEMENT.has(option));
