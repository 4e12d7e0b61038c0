import type { Request } from 'tedious';
import type { Column, Cursor, ResultSet } from '../../../contract/dialect';
import { TooManyRowsError } from '../../../errors/tandem.errors';
import { isChunked, toColumns } from '../values/columns';
import type { WireColumn } from '../values/tedious';
import { cellsOf } from './read-results';
import type { Command, Wire } from './wire';

const BATCH_ROWS = 1000;

/**
 * Reads a result as it arrives, and stops reading the socket while a batch waits to be taken.
 * A connection carries one request at a time, so another call must first `drain` it into memory.
 */
export class SqlServerCursor implements Cursor {
  private readonly batches: { columns: readonly Column[]; rows: unknown[][]; affected: 0 }[] = [];
  private columns: readonly Column[] = [];
  private buffered = 0;
  private mode: 'paced' | 'draining' | 'closed' = 'paced';
  private request: Request | undefined;
  private sent: Promise<void> | undefined;
  private ended = false;
  private failure: Error | undefined;
  private wake: (() => void) | undefined;

  constructor(
    private readonly wire: Wire,
    /** Readies the connection, and gives what to send. */
    private readonly prepare: () => Promise<Command>,
    private readonly mayWrite: boolean,
    private readonly maxRows: number,
  ) {}

  async read(): Promise<ResultSet | undefined> {
    if (!this.sent && this.mode !== 'closed') this.start(await this.prepare());
    while (this.sent && !this.ended && this.buffered < BATCH_ROWS) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        this.request?.resume();
      });
    }
    const batch = this.batches.shift();
    if (!batch && this.failure) throw this.failure;
    this.buffered -= batch?.rows.length ?? 0;
    return batch;
  }

  async drain(): Promise<void> {
    if (!this.sent || this.ended) return;
    if (this.mode === 'paced') this.mode = 'draining';
    this.request?.resume();
    await this.sent;
    if (this.failure) throw this.failure;
  }

  async close(): Promise<void> {
    this.mode = 'closed';
    this.batches.length = this.buffered = 0;
    // Cancelling a statement that writes would undo it.
    if (!this.ended && !this.mayWrite) this.request?.cancel();
    await this.drain();
  }

  private start(command: Command): void {
    const listen = (request: Request): void => {
      this.request = request;
      request.on('columnMetadata', (columns) => {
        this.columns = toColumns(columns as WireColumn[], this.wire.local);
      });
      request.on('row', (row: { value: unknown }[]) => this.take(cellsOf(row)));
    };
    this.sent = this.wire
      .send(command, listen)
      .catch((error: Error) => {
        if (this.mode !== 'closed' || this.mayWrite) this.failure ??= error;
      })
      .then(() => {
        this.ended = true;
        this.wake?.();
      });
  }

  private take(row: unknown[]): void {
    if (this.mode === 'closed') return;
    const last = this.batches.at(-1);
    if (last?.columns !== this.columns || last.rows.length === BATCH_ROWS) {
      this.batches.push({ columns: this.columns, rows: [row], affected: 0 });
    } else if (isChunked(this.columns[0]!)) {
      last.rows[0]![0] = (last.rows[0]![0] as string) + (row[0] as string);
      return;
    } else {
      last.rows.push(row);
    }

    this.buffered++;
    if (this.mode === 'draining' && this.buffered > this.maxRows) {
      this.failure = new TooManyRowsError(
        this.maxRows,
        `A stream still had more than ${this.maxRows} rows to give when another statement needed its connection: finish the stream first, or raise its maxRows`,
      );
      this.request!.cancel();
    } else if (this.mode === 'paced' && this.buffered >= BATCH_ROWS) {
      this.request!.pause();
      this.wake?.();
    }
  }
}
