import { QueryTimeoutError } from '../errors/database.errors';
import { RollbackOnlyError, TransactionEndedError } from '../errors/transaction.errors';
import { andThen, type Soon } from './steps';
import type { Transaction } from './transaction';
import { type Limits, waitFor } from './waiting';

/** Gathers items during a transaction, and gets those that no savepoint rolled back. */
export interface Collector<Item> {
  /** Lower ones go first. */
  readonly order: number;
  /** Still inside the transaction. It starts all its calls at once: the commit may travel with them. */
  beforeCommit?(items: Item[]): Promise<void>;
  afterCommit(items: Item[]): Promise<void>;
  /** The commit may or may not have happened. `cause` is the failure of a call outside any transaction. */
  inDoubt?(items: Item[], cause?: unknown): Promise<void>;
}

/** Calls that will take one turn together. */
export interface Gathering {
  readonly size: number;
  /** Asked when they are sent: whether the commit is to follow in the same round trip. */
  mayCommit: (() => boolean) | undefined;
}

const ADVICE =
  'An event bus does not await its handlers, so publish in transactions.afterCommit(): see "Work that is not awaited" in docs/transactions.md';

/**
 * A transaction, or a savepoint in one. Its calls take turns. A savepoint keeps its parent's turn
 * until it ends, so that rolling it back never undoes a sibling's work.
 */
export class Scope {
  /** Joined and nested blocks that have not returned. */
  openBlocks = 0;
  /** Those of them that have the turn, or wait for it. */
  nestedBlocks = 0;
  /** The collectors have been given their items to store. */
  private closing = false;
  private ended = false;
  failure: { readonly error: unknown } | undefined;
  /** The last to have asked for the turn, while further calls may join it. */
  gathering: Gathering | undefined;
  private busy = false;
  private readonly queue: (() => void)[] = [];
  private readonly deferred = new Map<Collector<never>, unknown[]>();

  constructor(
    readonly transaction: Transaction,
    readonly parent?: Scope,
    /** That of `withRollback`, which the code under test takes for no transaction. */
    readonly isSandbox = false,
  ) {}

  get isOpen(): boolean {
    return !this.ended && (this.parent?.isOpen ?? true);
  }

  get inSandbox(): boolean {
    return this.isSandbox || (this.parent?.inSandbox ?? false);
  }

  /** 0 for the transaction itself. */
  get depth(): number {
    return this.parent ? this.parent.depth + 1 : 0;
  }

  isWithin(outer: Scope): boolean {
    return this === outer || (this.parent?.isWithin(outer) ?? false);
  }

  assertOpen(): void {
    if (this.isOpen) return;
    throw new TransactionEndedError(
      `Work reached a transaction after it had ended: await it inside, or use afterCommit. ${ADVICE}`,
      this.failure && { cause: this.failure.error },
    );
  }

  assertUsable(): void {
    this.assertOpen();
    if (this.failure) throw new RollbackOnlyError(this.failure.error);
  }

  fail(error: unknown): void {
    if (!this.isSandbox && !this.ended) this.failure ??= { error };
  }

  /** Those who still wait get their turn, and find that it is over. */
  end(): void {
    this.ended = true;
  }

  /** Takes the turn; gives a promise only if it must be waited for. */
  enter({ timeoutMs, signal }: Limits): Promise<void> | undefined {
    this.assertOpen();
    this.gathering = undefined;
    if (!this.busy) return void (this.busy = true);
    return waitFor(
      () => new Promise<void>((resolve) => this.queue.push(resolve)),
      () => this.leave(),
      // Statements end by themselves, but a nested block may be waiting for this very call.
      { timeoutMs: this.nestedBlocks > 0 ? timeoutMs : 0, signal },
      () =>
        new QueryTimeoutError(
          `Waited ${timeoutMs} ms for a nested block to end: await that block before the next call`,
        ),
    );
  }

  leave(): void {
    const next = this.queue.shift();
    if (next) next();
    else this.busy = false;
  }

  /** Has the collectors store their items, as the last work of the transaction. */
  async store(withCommit = false): Promise<void> {
    this.closing = true;
    const alone = !this.busy;
    const queued = (): number => this.gathering?.size ?? 0;
    // Collectors that have failed, or may have a call yet to make.
    let unsure = 0;
    const stored = this.collected().map(async ([collector, items]) => {
      const before = queued();
      unsure++;
      const storing = collector.beforeCommit?.(items);
      if (queued() === before) await storing;
      unsure--;
      await storing?.catch((error: unknown) => {
        unsure++;
        throw error;
      });
    });
    const { gathering } = this;
    if (withCommit && alone && gathering) {
      const { size } = gathering;
      gathering.mayCommit = () =>
        unsure + this.openBlocks + this.queue.length === 0 && gathering.size === size;
    }
    await Promise.all(stored);
  }

  /** Ends the scope after the calls that are already queued, and throws unless it may commit. */
  seal(): Soon<void> {
    if (this.openBlocks > 0) {
      throw new TransactionEndedError(
        `The transaction was rolled back, because it returned while work inside it was still running: await that work. ${ADVICE}`,
      );
    }
    return andThen(this.enter({ timeoutMs: 0, signal: undefined }), () => {
      try {
        this.assertUsable();
      } finally {
        this.end();
        this.leave();
      }
    });
  }

  defer<Item>(collector: Collector<Item>, item: Item): void {
    this.assertOpen();
    if (this.closing && collector.beforeCommit) {
      const error = new TransactionEndedError(
        'An event was raised after its block had returned: await the work that raises it',
      );
      this.fail(error);
      throw error;
    }
    const items = this.deferred.get(collector);
    if (items) items.push(item);
    else this.deferred.set(collector, [item]);
  }

  /** For a savepoint that other code has set. Gives the function to call if it is rolled back. */
  mark(): () => void {
    const { failure } = this;
    const counts = new Map(
      [...this.deferred].map(([collector, items]) => [collector, items.length]),
    );
    return () => {
      this.failure = failure;
      for (const [collector, items] of this.deferred) {
        if (counts.has(collector)) items.length = counts.get(collector)!;
        else this.deferred.delete(collector);
      }
    };
  }

  get hasCollected(): boolean {
    return this.deferred.size > 0;
  }

  collected(): [Collector<unknown>, unknown[]][] {
    return [...this.deferred].sort(([a], [b]) => a.order - b.order);
  }
}
