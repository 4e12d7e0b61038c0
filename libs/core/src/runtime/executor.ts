import { Inject, Injectable } from '@nestjs/common';
import type { Session } from '../contract/dialect';
import type { OrmDialect } from '../contract/native-orm';
import { DatabaseUnavailableError, PoolTimeoutError } from '../errors/database.errors';
import { Ambient, type Context } from './ambient';
import { Batch } from './batch';
import { Blocks } from './blocks';
import { type CallLimits, Limiter, type SessionWork, withSettings } from './limiter';
import type { Call, Deferred, Observation } from './observer';
import { Observers } from './observers';
import type { RuntimeOptions } from './runtime-options';
import type { Scope } from './scope';
import { SharedReads } from './shared-reads';
import { isPending, type Soon } from './steps';
import { DIALECT, OPTIONS } from './tokens';
import { type Limits, waitFor } from './waiting';

/** Has a connection, and perhaps a transaction, by rules of its own. */
export interface Lender {
  readonly context: Context;
  take(): Soon<Session>;
}

/** The one way to the database: it picks the connection, and holds a call to its limits. */
@Injectable()
export class Executor {
  /** For transactions of the runtime's own, of which no subscriber hears. */
  readonly blocks: Blocks;
  private readonly poolTimeoutMs: number;
  private readonly reads: SharedReads;

  constructor(
    @Inject(DIALECT) readonly dialect: OrmDialect,
    readonly limiter: Limiter,
    private readonly ambient: Ambient,
    private readonly observers: Observers,
    @Inject(OPTIONS) { poolTimeoutMs = 10_000 }: RuntimeOptions,
  ) {
    this.blocks = new Blocks(ambient, limiter);
    this.poolTimeoutMs = poolTimeoutMs;
    this.reads = new SharedReads(dialect, limiter, observers, (context, signal, waitedMs) =>
      this.connect(context, signal, false, poolTimeoutMs, waitedMs),
    );
  }

  /** Runs one call in the ambient transaction, or else on a connection of its own or the lender's. */
  async run<T>(call: Call & CallLimits, work: SessionWork<T>, lender?: Lender): Promise<T> {
    const context = lender?.context ?? this.ambient.current();
    const { scope } = context;
    const settings = this.ambient.settings();
    work = withSettings(work, settings);
    const limits = this.limiter.limitsOf(call, context);
    const observation = this.observers.started(call, context);
    let session: Session | undefined;
    try {
      if (observation.ready) await observation.ready;
      let result: T;
      const deferred = this.observers.atCommit(call, context);
      if (scope) for (const { collector, item } of deferred) scope.defer(collector, item);
      if (scope && !lender) {
        const { statements } = call;
        result = await (statements && scope.transaction.session.pipeline && !scope.isSandbox
          ? Batch.of(scope, limits, this.limiter).add(statements, limits, work, observation)
          : this.inScope(scope, limits, work, observation));
      } else if (
        !lender &&
        !settings?.size &&
        deferred.length === 0 &&
        this.reads.takes(call, context, limits)
      ) {
        result = await this.reads.run(work, limits, context, observation);
      } else {
        const taking = lender ? lender.take() : this.connect(context, limits.signal, call.replica);
        const taken = isPending(taking) ? await taking : taking;
        observation.sent();
        result = await (scope || deferred.length === 0
          ? this.limiter.limit((session = taken), limits, work)
          : this.ambient.run(context, () => this.withDeferred(taken, limits, work, deferred)));
      }
      observation.end(undefined, result);
      return result;
    } catch (error) {
      observation.end(error);
      throw error;
    } finally {
      session?.release();
    }
  }

  /** A call outside any transaction gets one only if something must be stored with it. */
  private async withDeferred<T>(
    session: Session,
    limits: Limits,
    work: SessionWork<T>,
    deferred: readonly Deferred[],
  ): Promise<T> {
    if (deferred.some(({ collector }) => collector.beforeCommit !== undefined)) {
      const [result, scope] = await this.blocks.outermost(
        session,
        () => {
          const own = this.ambient.current().scope!;
          for (const { collector, item } of deferred) own.defer(collector, item);
          return this.inScope(own, limits, work);
        },
        {},
      );
      await this.blocks.committed(scope);
      return result;
    }
    // A call that failed may have committed all the same: a script, or one whose answer was lost.
    let outcome: 'afterCommit' | 'inDoubt' = 'inDoubt';
    let cause: unknown;
    try {
      const result = await this.limiter.limit(session, limits, work);
      outcome = 'afterCommit';
      return result;
    } catch (error) {
      throw (cause = error);
    } finally {
      session.release();
      for (const { collector, item } of deferred) {
        await this.blocks.afterwards(() => collector[outcome]?.([item], cause));
      }
    }
  }

  connect(
    context: Context,
    signal: AbortSignal | undefined,
    replica = false,
    timeoutMs = this.poolTimeoutMs,
    waitedMs = 0,
  ): Promise<Session> {
    const { dialect } = this;
    const started = performance.now();
    const waited = (): void =>
      this.observers.noticed({ kind: 'waitedForPool', ms: performance.now() - started }, context);
    return waitFor(
      () => dialect.connect({ tenant: context.tenant, replica: replica && !context.primary }),
      (session) => session.release(),
      { timeoutMs: timeoutMs && Math.max(1, Math.ceil(timeoutMs - waitedMs)), signal },
      () =>
        new PoolTimeoutError(
          `No connection came within ${timeoutMs} ms: shorten transactions, or raise the pool's size or poolTimeoutMs`,
        ),
    ).then(
      (session) => {
        waited();
        return session;
      },
      (error: unknown) => {
        waited();
        throw this.explain(dialect.translate(error) ?? error, context);
      },
    );
  }

  private explain(error: unknown, { scope, suspended }: Context): unknown {
    const { used, max } = this.dialect.pool();
    const holdsOne = scope?.isOpen || suspended?.isOpen;
    if (!(error instanceof DatabaseUnavailableError) || !holdsOne || used < max) return error;
    return new PoolTimeoutError(
      `${error.message}. All ${max} are in use, and this caller holds one of them while propagation 'requiresNew' or 'notSupported' asks for a second: enlarge the pool, or move that work into afterCommit`,
      { cause: error.cause },
    );
  }

  /** Waits its turn on the transaction's connection. A failure leaves the scope unable to commit. */
  async inScope<T>(
    scope: Scope,
    limits: Limits,
    work: SessionWork<T>,
    observation?: Observation,
  ): Promise<T> {
    const turn = scope.enter(limits);
    if (turn) await turn;
    const { transaction } = scope;
    // What a test runs bare must fail alone, as it does without `withRollback`.
    const guarded = scope.isSandbox ? transaction.withSavepoint(work) : work;
    try {
      scope.assertUsable();
      observation?.sent();
      return await (transaction.running = this.limiter.limit(transaction.session, limits, guarded));
    } catch (error) {
      scope.fail(error);
      throw error;
    } finally {
      scope.leave();
    }
  }
}
