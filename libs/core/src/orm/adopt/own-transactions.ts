import type { QueryRunner } from 'typeorm';
import type { Session } from '../../contract/dialect';
import type { Isolation } from '../../contract/isolation';
import type { RunnerClass } from '../../contract/native-orm';
import type { TransactionEvent } from '../../runtime/orm-link';
import { andThen, type Soon } from '../../runtime/steps';
import { hasSubscribers } from '../shared/bypass-watch';
import { LoadWatch, TOLD } from '../shared/load-watch';
import type { OrmServices } from '../shared/orm-services';
import { Mirror, type Outcome } from './mirror';

export interface MirroredRunner extends QueryRunner {
  mirror: Mirror | undefined;
  /** Above 0 while TypeORM begins or ends a transaction or a savepoint. */
  controlling: number;
  /** PostgreSQL answers the commit of a failed transaction with a rollback, and no error. */
  commitRefused: boolean;
}

/** The tenant that a runner is bound to, and a session on its connection. */
export interface Lending {
  tenantNow(): string | undefined;
  borrow(): Session | undefined;
}

type Tell = () => Promise<void>;

export const mirrorOf = (runner: QueryRunner): Mirror | undefined =>
  (runner as Partial<MirroredRunner>).mirror;

/** Leaves a runner's transactions to TypeORM, and keeps a `Mirror` of each. */
export function mirroredRunnerClass(
  Base: RunnerClass,
  services: OrmServices,
): RunnerClass<MirroredRunner> {
  const { ambient } = services;

  /** Subscribers' statements must find the mirror as the transaction is, so it follows their events. */
  class Events extends LoadWatch {
    constructor(private readonly runner: Runner) {
      super(runner, services);
    }

    override broadcast(event: string, ...args: unknown[]): Promise<void> {
      const tell = (): Promise<void> => super.broadcast(event, ...(args as []));
      if (!event.includes('Transaction')) return tell();
      const subscribers = hasSubscribers(services.dataSource) ? tell : undefined;
      return this.runner.follow(event as TransactionEvent, subscribers) ?? TOLD;
    }
  }

  class Runner extends Base {
    override readonly broadcaster: Events = new Events(this);
    declare readonly transactionDepth: number;
    mirror: Mirror | undefined;
    controlling = 0;
    commitRefused = false;
    private commitSent = false;
    private isolation: Isolation | undefined;
    /** The call that is under way is for the transaction itself, and not for a savepoint. */
    private outermost = false;

    override startTransaction(isolation?: Isolation): Promise<void> {
      const { mirror } = this;
      if (!mirror) this.isolation = isolation ?? services.dataSource.options.isolationLevel;
      const started = this.control(!mirror, () => super.startTransaction(isolation));
      return mirror ? started.then(() => mirror.savepointSet()) : started;
    }

    override commitTransaction(): Promise<void> {
      return this.finish(false, () => super.commitTransaction());
    }

    override rollbackTransaction(): Promise<void> {
      return this.finish(true, () => super.rollbackTransaction());
    }

    override release(): Promise<void> {
      const released = super.release();
      return andThen(this.endMirror('rolledBack'), () => released) as Promise<void>;
    }

    follow(event: TransactionEvent, tell: Tell | undefined): Soon<void> {
      const { mirror, outermost } = this;
      if (outermost && event === 'AfterTransactionStart') {
        const lending = this as unknown as Lending;
        this.mirror = new Mirror(
          services,
          lending.borrow()!,
          lending.tenantNow(),
          this.isolation,
          this,
        );
      }
      if (!outermost || !mirror) return this.telling(tell);
      if (event.startsWith('Before')) {
        return andThen(this.telling(tell), () =>
          event === 'BeforeTransactionCommit' ? this.committing(mirror) : mirror.beforeRollback(),
        );
      }
      const committed = event === 'AfterTransactionCommit' && !this.commitRefused;
      return andThen(this.endMirror(committed ? 'committed' : 'rolledBack'), () => {
        const wasAmbient = tell && ambient.current().scope === mirror.scope;
        return this.telling(wasAmbient ? () => ambient.run({ scope: undefined }, tell) : tell);
      });
    }

    /** A subscriber may set a savepoint of its own meanwhile. */
    private telling(tell: Tell | undefined): Soon<void> {
      const { outermost } = this;
      return tell?.().then(() => void (this.outermost = outermost));
    }

    private committing(mirror: Mirror): Soon<void> {
      return andThen(mirror.beforeCommit(), () => {
        this.commitRefused = false;
        this.commitSent = true;
      });
    }

    private finish(rollsBack: boolean, step: () => Promise<void>): Promise<void> {
      if (this.transactionDepth <= 1) return this.control(true, step);
      return this.control(false, step).then(() => this.mirror?.savepointEnded(rollsBack));
    }

    private control(outermost: boolean, step: () => Promise<void>): Promise<void> {
      this.outermost = outermost;
      this.controlling++;
      return step().then(
        () => void this.controlling--,
        async (error: unknown) => {
          this.controlling--;
          if (outermost && this.commitSent) await this.endMirror('unknown');
          throw error;
        },
      );
    }

    private endMirror(outcome: Outcome): Soon<void> {
      const { mirror } = this;
      this.mirror = undefined;
      this.commitSent = false;
      return mirror?.end(outcome);
    }
  }
  return Runner;
}
