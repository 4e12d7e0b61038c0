import type { Client, QueryResult } from 'pg';
import { QueryCancelledError } from '../../../errors/database.errors';
import { TandemError } from '../../../errors/tandem.errors';
import { Cancellation, type Connector } from './cancellation';
import { Exchange, type Listener, type Request } from './exchange';
import type { Reply } from './protocol';
import { submit } from './submit';
import { statusOf, type TransactionStatus } from './transaction-status';

/** A result that is only a little too long ends by itself sooner than a cancel could reach it. */
const OVERFLOW_GRACE_MS = 50;

function ignore(): void {}

/** A borrowed client that carries one round trip at a time, and can stop it. */
export class Channel implements Listener {
  /** The connection must not serve another caller. */
  spoiled = false;
  /** Keeps the later round trips of a cancelled call from starting. */
  cancelled = false;
  private outOfSync: Error | undefined;
  private released = false;
  readonly status: TransactionStatus;
  private cancellation: Cancellation | undefined;
  private resolve: ((answer: never) => void) | undefined;
  private reject: ((error: Error) => void) | undefined;

  constructor(
    readonly client: Client,
    private readonly giveBack: (close?: boolean) => void,
    private readonly connector: Connector,
    /** A query runner holds the client, and listens for its errors. */
    private readonly lent: boolean,
  ) {
    this.status = statusOf(client);
    if (!lent) client.on('error', ignore);
  }

  private get lost(): Error | undefined {
    return this.outOfSync ?? this.status.lost;
  }

  get inTransaction(): boolean {
    return !this.lost && this.status.open;
  }

  get assumed(): Set<string> {
    return this.status.assumed;
  }

  /** Nothing is on its way, so the server's last answer still holds. */
  get isIdle(): boolean {
    return !this.lost && (this.client as { readyForQuery?: boolean }).readyForQuery === true;
  }

  get isLost(): boolean {
    return this.lost !== undefined;
  }

  get usable(): boolean {
    return !this.lost && !this.cancelled;
  }

  exchange(request: Request): Promise<Reply[]> {
    return this.carry(() => submit(this.client, new Exchange(request, this)));
  }

  /** Leaves a statement wholly to pg. */
  direct(text: string, values: unknown[] | undefined): Promise<QueryResult> {
    return this.carry(() =>
      this.client.query(text, values).then(
        (result) => this.finished(result, undefined, true),
        (error: Error) => this.finished(undefined, error, true),
      ),
    );
  }

  private carry<Answer>(send: () => unknown): Promise<Answer> {
    return new Promise((resolve, reject) => {
      if (this.released)
        throw new TandemError(
          'The connection has gone back to the pool: await each call before its transaction or stream ends',
        );
      if (this.lost) throw this.lost;
      if (this.cancelled) throw new QueryCancelledError('The statement was cancelled');
      this.resolve = resolve;
      this.reject = reject;
      send();
    });
  }

  cancel(): void {
    this.cancelled = true;
    if (this.resolve) this.cancellation ??= new Cancellation(this.client, this.connector, 0);
  }

  overflowed(): void {
    this.cancellation ??= new Cancellation(this.client, this.connector, OVERFLOW_GRACE_MS);
  }

  finished(answer: unknown, failure: Error | undefined, inSync: boolean): void {
    if (!inSync) this.outOfSync ??= failure;
    const { cancellation } = this;
    if (!cancellation) return this.settle(answer, failure);
    cancellation.settle(() => {
      this.cancellation = undefined;
      this.spoiled ||= cancellation.gaveUp;
      if (cancellation.gaveUp && this.cancelled && failure) {
        const message = 'The statement did not stop when cancelled, so its connection was closed';
        failure = new QueryCancelledError(message, { cause: failure });
      }
      this.settle(answer, failure);
    });
  }

  private settle(answer: unknown, failure: Error | undefined): void {
    const { resolve, reject } = this;
    this.resolve = this.reject = undefined;
    if (failure) reject?.(failure);
    else resolve?.(answer as never);
  }

  release(): void {
    if (this.released) return;
    this.released = true;
    const busy = this.resolve !== undefined;
    this.giveBack(this.spoiled || busy || this.lost !== undefined || this.inTransaction);
    if (!this.lent) this.client.off('error', ignore);
  }
}
