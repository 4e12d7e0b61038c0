import { AsyncLocalStorage } from 'node:async_hooks';
import { Inject, Injectable } from '@nestjs/common';
import { NO_SETTINGS, type Settings, toSettings } from '../contract/settings';
import type { RequestStats } from './request-stats';
import type { RuntimeOptions } from './runtime-options';
import type { Scope } from './scope';
import { OPTIONS } from './tokens';

/** What every access path inherits from its caller. */
export interface Context {
  readonly scope: Scope | undefined;
  /** The `dataSource.transaction()` whose callback this is. ORM calls join it only by its manager. */
  readonly foreign: { readonly isTransactionActive: boolean } | undefined;
  /** The transaction that this work runs outside of, and whose connection it keeps waiting. */
  readonly suspended: Scope | undefined;
  readonly tenant: string | undefined;
  readonly signal: AbortSignal | undefined;
  readonly operation: string | undefined;
  readonly request: RequestStats | undefined;
  /** Where the cache gathers what the running loader depends on. */
  readonly load: object | undefined;
  /** No read may go to a replica. */
  readonly primary: boolean;
  /** Tandem's own housekeeping, which stays out of traces, advice and `withRollback`. */
  readonly background: boolean;
  /** In place of what the option `session` gives, for a caller's statement that is run again. */
  readonly settings: Settings | undefined;
}

const EMPTY: Context = {
  scope: undefined,
  foreign: undefined,
  suspended: undefined,
  tenant: undefined,
  signal: undefined,
  operation: undefined,
  request: undefined,
  load: undefined,
  primary: false,
  background: false,
  settings: undefined,
};

@Injectable()
export class Ambient {
  private readonly storage = new AsyncLocalStorage<Context>();
  /** For work that inherits nothing. `withRollback` reaches a test's HTTP requests through it. */
  root = EMPTY;

  constructor(@Inject(OPTIONS) private readonly options: RuntimeOptions) {}

  current(): Context {
    return this.storage.getStore() ?? this.root;
  }

  /** What the option `session` gives for this caller, if it is set. Housekeeping has no caller. */
  settings(): Settings | undefined {
    const { session } = this.options;
    if (!session) return undefined;
    const { settings, background } = this.current();
    return settings ?? (background ? NO_SETTINGS : toSettings(session()));
  }

  /** TypeORM's cache keeps neither tenants nor settings apart, and would give a loader old rows. */
  get skipsOrmCache(): boolean {
    const { tenant, load } = this.current();
    return tenant !== undefined || load !== undefined || Boolean(this.settings()?.size);
  }

  run<T>(patch: Partial<Context>, work: () => T): T {
    return this.storage.run({ ...this.current(), ...patch }, work);
  }

  /** Changes the context for the rest of the running function, and all that it goes on to start. */
  enter(patch: Partial<Context>): void {
    this.storage.enterWith({ ...this.current(), ...patch });
  }

  /** Runs work that inherits nothing from its caller. */
  detached<T>(patch: Partial<Context>, work: () => T): T {
    return this.storage.run({ ...EMPTY, ...patch }, work);
  }
}
