import { Inject, Injectable } from '@nestjs/common';
import type { Dialect, Session } from '../contract/dialect';
import type { Settings } from '../contract/settings';
import { QueryTimeoutError } from '../errors/database.errors';
import type { Context } from './ambient';
import type { RuntimeOptions } from './runtime-options';
import { attempt } from './steps';
import { DIALECT, OPTIONS } from './tokens';
import { byLimit, cancelled, either, type Limits, watch } from './waiting';

export interface CallLimits {
  readonly signal?: AbortSignal;
  readonly timeoutMs?: number;
  readonly replica?: boolean;
}

export type SessionWork<T> = (session: Session) => Promise<T>;

/** Callers that share a transaction may differ in their settings, so each call brings its own. */
export const withSettings = <T>(
  work: SessionWork<T>,
  settings: Settings | undefined,
): SessionWork<T> => (settings ? (session) => (session.assume(settings), work(session)) : work);

/** Holds a call to its timeout and its signal. */
@Injectable()
export class Limiter {
  readonly statementTimeoutMs: number;

  constructor(
    @Inject(DIALECT) private readonly dialect: Dialect,
    @Inject(OPTIONS) { statementTimeoutMs = 30_000 }: RuntimeOptions,
  ) {
    this.statementTimeoutMs = statementTimeoutMs;
  }

  limitsOf({ signal, timeoutMs = this.statementTimeoutMs }: CallLimits, context: Context): Limits {
    return { timeoutMs, signal: either(signal, context.signal) };
  }

  /** Stops the call on the server when a limit is reached, and translates the driver's errors. */
  limit<T>(session: Session, limits: Limits, work: SessionWork<T>): Promise<T> {
    const { signal } = limits;
    if (signal?.aborted) return Promise.reject(cancelled(signal));
    const running = attempt(work, session);
    let reached = false;
    // After the call has gone out, while the server works.
    const stop = watch(limits, () => {
      reached = true;
      session.cancel();
    });
    return running.then(
      (result) => (stop(), result),
      (error: unknown) => {
        stop();
        throw this.explain(error, reached ? limits : undefined);
      },
    );
  }

  private explain(error: unknown, reached: Limits | undefined): unknown {
    const known = this.dialect.translate(error);
    if (!reached) return known ?? error;
    if (reached.signal?.aborted) return cancelled(reached.signal);
    return byLimit(
      new QueryTimeoutError(
        `The statement took longer than ${reached.timeoutMs} ms: make it faster, or raise timeoutMs or statementTimeoutMs`,
        { cause: known?.cause ?? error, databaseCode: known?.databaseCode },
      ),
    );
  }
}
