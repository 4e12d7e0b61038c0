import type { Isolation } from '../../../contract/isolation';
import { DatabaseError, ReadOnlyError } from '../../../errors/database.errors';
import type { Hold } from './lease';
import { requireOnRelease } from './tidy-pool';
import type { Wire } from './wire';

/** By the protocol's number for each. */
const LEVELS = [
  '',
  'read uncommitted',
  'read committed',
  'repeatable read',
  'serializable',
  'snapshot',
];

/** The transaction that a session's caller takes to be open, which the server may have ended. */
export class Transaction {
  private open: { readonly readOnly: boolean; readonly restore?: string } | undefined;

  constructor(
    private readonly hold: Hold,
    private readonly wire: Wire,
  ) {}

  get isOpen(): boolean {
    return this.open !== undefined;
  }

  /** For one that another has begun, and will end. */
  join(): void {
    this.open = { readOnly: false };
  }

  begin(isolation: Isolation | undefined, readOnly: boolean): Promise<void> {
    const usual = this.hold.connection.config.options.connectionIsolationLevel;
    const level = isolation ? LEVELS.indexOf(isolation.toLowerCase()) : usual;
    // A level outlasts its transaction.
    const restore = level === usual ? '' : `set transaction isolation level ${LEVELS[usual]}`;
    this.open = { readOnly, restore };
    return this.wire.control((connection, done) => connection.beginTransaction(done, '', level));
  }

  /** The server has no read-only transactions, and a procedure's text cannot be checked. */
  commit(): Promise<void> {
    return this.end(this.open?.readOnly ? 'rollbackTransaction' : 'commitTransaction');
  }

  async rollback(): Promise<void> {
    if (!this.hold.connection.closed) await this.end('rollbackTransaction');
  }

  /** Whatever ran after its end would be committed on its own. */
  checkAlive(): void {
    const { closed, inTransaction } = this.hold.connection;
    if (!this.open || inTransaction || closed) return;
    throw new DatabaseError(
      'The transaction has already been ended on the server: run all of it again, and send no commit or rollback of your own',
    );
  }

  checkWritable(): void {
    if (!this.open?.readOnly) return;
    throw new ReadOnlyError(
      'Cannot write in a read-only transaction: remove readOnly, or write outside it',
    );
  }

  private async end(request: 'commitTransaction' | 'rollbackTransaction'): Promise<void> {
    const { hold, wire } = this;
    if (hold.connection.inTransaction || request === 'commitTransaction') {
      await wire.control((connection, done) => connection[request](done));
    }
    const restore = this.open?.restore;
    this.open = undefined;
    // The outcome is settled, whatever happens to this.
    if (restore) await wire.batch(restore).catch(() => requireOnRelease(wire.connection, 'reset'));
  }
}
