import { errorMonitor, type EventEmitter } from 'node:events';
import type { Client } from 'pg';

export interface TransactionStatus {
  /** As of the server's last answer, or of a `begin` that is held back. */
  open: boolean;
  /** The names of the callers' settings that this transaction has been given. */
  readonly assumed: Set<string>;
  /** A table whose witness has spoken in this transaction, since when its lock has kept it as it was. */
  witnessed: string | undefined;
  /** While a statement may still take another round trip: how to send those that came after it. */
  behind: (() => void)[] | undefined;
  /** What has ended the connection, and any transaction with it. */
  lost?: Error;
}

const known = new WeakMap<Client, TransactionStatus>();

/** Follows the server's own word, which pg keeps only from version 8.21 on. */
export function statusOf(client: Client): TransactionStatus {
  let status = known.get(client);
  if (!status) {
    const fresh: TransactionStatus = (status = {
      open: (client.getTransactionStatus?.() ?? 'I') !== 'I',
      assumed: new Set<string>(),
      witnessed: undefined,
      behind: undefined,
    });
    // Before pg's own listener, which hands the answer on.
    client.connection.prependListener('readyForQuery', (ready: { status: string }) => {
      fresh.open = ready.status !== 'I';
      if (fresh.open) return;
      fresh.witnessed = undefined;
      if (fresh.assumed.size > 0) fresh.assumed.clear();
    });
    // Unlike a listener for `error`, this leaves the handling to whoever holds the client.
    (client as EventEmitter).on(errorMonitor, (error: Error) => void (fresh.lost ??= error));
    known.set(client, status);
  }
  return status;
}
