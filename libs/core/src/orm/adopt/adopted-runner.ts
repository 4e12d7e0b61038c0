import type { EntityManager, QueryRunner } from 'typeorm';
import type { Isolation } from '../../contract/isolation';
import type { RunnerClass } from '../../contract/native-orm';
import type { Ambient, Context } from '../../runtime/ambient';
import { ADOPTED } from '../shared/bypass-watch';
import { unwrapped } from '../shared/driver-errors';
import type { LoadWatch } from '../shared/load-watch';
import { callerOf } from './callers';

/** What both kinds of an adopted data source's runners share. `contextOf` is that of a `transaction()` callback. */
export function adoptedRunnerClass<Runner extends QueryRunner>(
  Base: RunnerClass<Runner>,
  ambient: Ambient,
  contextOf: (runner: Runner) => Partial<Context> | undefined,
): RunnerClass<Runner> {
  class Adopted extends (Base as RunnerClass) {
    declare readonly broadcaster: LoadWatch;
    declare ownManager: EntityManager;
    /** `manager.transaction()` may have started a transaction, and be about to call its callback. */
    callbacksDue = 0;

    override query(text: string, parameters?: unknown, structured?: boolean): Promise<never> {
      return super.query(text, parameters as [], structured as true).then(
        (result) => {
          if (structured) this.broadcaster.lastRead = { text, rows: result.records?.length ?? 0 };
          return result as never;
        },
        (error: unknown) => {
          throw unwrapped(error);
        },
      );
    }

    /**
     * A look at the stack costs a tenth of a `save`, so it is spared where it can be. Unlike a `save`,
     * `manager.transaction()` passes an isolation level, if only as `undefined`.
     */
    override startTransaction(...given: [Isolation?]): Promise<void> {
      const mayHaveCallback =
        given.length > 0 &&
        // eslint-disable-next-line @typescript-eslint/unbound-method
        (given[0] === undefined || callerOf(this.startTransaction) === 'transaction');
      const started = super.startTransaction(...given);
      if (!mayHaveCallback) return started;
      return started.then(() => {
        this.callbacksDue++;
        // By then, whoever awaits this has gone on.
        process.nextTick(() => (this.callbacksDue = 0));
      });
    }
  }

  /**
   * `manager.transaction()` reads this just before it calls its callback, and after an `await`. So
   * the context entered here reaches that callback, and not the code around the transaction.
   */
  function manager(this: Adopted): EntityManager {
    if (this.callbacksDue > 0 && callerOf(manager) === 'transaction') {
      this.callbacksDue--;
      ambient.enter(contextOf(this as QueryRunner as Runner) ?? {});
    }
    return this.ownManager;
  }

  Object.defineProperties(Adopted.prototype, {
    [ADOPTED]: { value: true },
    manager: {
      get: manager,
      set(this: Adopted, given: EntityManager) {
        this.ownManager = given;
      },
    },
  });
  return Adopted as RunnerClass as RunnerClass<Runner>;
}
