import type { Client } from 'pg';
import type { Session } from '../../../contract/dialect';
import type { Route, Router, RunnerClass } from '../../../contract/native-orm';
import { InvalidQueryError } from '../../../errors/tandem.errors';
import type { Poolers } from '../connection/poolers';
import { isPlainText } from '../text/statement-traits';
import type { KeyedWrites } from './keyed-writes';
import { type NativeQuery, sendWaiting } from './native-query';

export type Send = (session: Session, query: NativeQuery) => Promise<unknown>;

/** As much of a pg client as can be routed. */
export const clientFor = (route: Route, send: Send, reusable = false, table = ''): object => ({
  query(given: string | { text: string; values?: unknown[] }, list?: unknown[]): Promise<unknown> {
    const config = typeof given === 'string' ? { text: given } : given;
    const { text, values = list } = config;
    if (
      typeof text !== 'string' ||
      'rowMode' in config ||
      'types' in config ||
      typeof values === 'function'
    ) {
      throw new InvalidQueryError(
        "Inside Tandem's transaction or tenant, a runner's client takes only query(text, values): stream with SqlService, and load with BulkService",
      );
    }
    return route({ text, values: values ?? [] }, (session) =>
      send(session, { text, values: values ?? undefined, reusable, table }),
    );
  },
});

/** A builder's read, or one by hand whose values are not part of its text. */
const repeats = (text: string, parameters: unknown, built: boolean): boolean =>
  (built && text.startsWith('SELECT ')) ||
  (Array.isArray(parameters) &&
    parameters.length > 0 &&
    /^\s*select\s/i.test(text) &&
    isPlainText(text));

/** TypeORM's `query` asks `connect` for a client before it awaits anything, and gets one that routes. */
export const routedRunner = (
  Base: RunnerClass,
  send: Send,
  poolers: Poolers | undefined,
  writes: KeyedWrites,
): RunnerClass =>
  class extends Base {
    private own: Client | undefined;
    private sending: Pick<NativeQuery, 'reusable' | 'table'> | undefined;

    override query(text: string, parameters?: unknown, structured?: boolean): Promise<never> {
      // TypeORM hands on whatever it is given, and pg takes an object too.
      const built = structured === true && typeof text === 'string';
      const reusable = repeats(text, parameters, built);
      this.sending = { reusable, table: built && !reusable ? writes.tableOf(text) : '' };
      try {
        return super.query(text, parameters as [], structured as true) as Promise<never>;
      } finally {
        this.sending = undefined;
      }
    }

    override release(): Promise<void> {
      if (this.own && !this.isReleased) sendWaiting(this.own);
      return super.release();
    }

    override connect(): Promise<unknown> {
      const router = this as unknown as Router;
      const { sending } = this;
      const client = (own?: Client): unknown =>
        !sending && router.exposesConnection
          ? own
          : clientFor(
              (...routed) => router.route(...routed),
              send,
              sending?.reusable,
              sending?.table,
            );
      if (this.own || !router.connected) return new Promise((resolve) => resolve(client(this.own)));

      const started = performance.now();
      return super.connect().then((own: Client) => {
        const probing = poolers?.probe(own);
        const ready = (): unknown => {
          if (!this.own) router.connected!(performance.now() - started);
          return client((this.own = own));
        };
        return probing ? probing.then(ready) : ready();
      });
    }
  };
