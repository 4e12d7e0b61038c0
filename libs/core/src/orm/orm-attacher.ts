import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { DataSource, QueryRunner } from 'typeorm';
import type { RunnerClass } from '../contract/native-orm';
import { TandemError } from '../errors/tandem.errors';
import { TransactionRequiredError } from '../errors/transaction.errors';
import { override } from '../peers/override';
import { Ambient } from '../runtime/ambient';
import { Executor } from '../runtime/executor';
import { Observers } from '../runtime/observers';
import type { OrmLink } from '../runtime/orm-link';
import { Streams } from '../runtime/streams';
import { DATA_SOURCE, OPTIONS } from '../runtime/tokens';
import type { Transactions } from '../runtime/transactions';
import { adopt } from './adopt/adopt';
import { mirrorOf } from './adopt/own-transactions';
import type { Attachment } from './shared/attachment';
import { BypassWatch, hasSubscribers, isAdopted } from './shared/bypass-watch';
import { isJoining, joiningRunnerClass } from './shared/joining-runner';
import type { OrmOptions, OrmServices } from './shared/orm-services';
import { ambientDataSource } from './view/ambient-data-source';

/** How to detach a closed application. Until another one comes, work that is still running needs it. */
const closed = new WeakMap<DataSource, (() => void)[]>();

/** Attaches Tandem to the application's data source. */
@Injectable()
export class OrmAttacher implements OnApplicationShutdown {
  private undo: (() => void)[] = [];

  constructor(
    @Inject(DATA_SOURCE) private readonly dataSource: DataSource,
    @Inject(OPTIONS) private readonly options: OrmOptions,
    private readonly ambient: Ambient,
    private readonly executor: Executor,
    private readonly observers: Observers,
    private readonly streams: Streams,
  ) {}

  link(transactions: Transactions): OrmLink {
    const { dataSource, options, ambient, executor, observers, streams } = this;
    const attached = this.attach({
      dataSource,
      options,
      transactions,
      ambient,
      executor,
      observers,
      streams,
    });
    return {
      manager: attached.manager,
      defaultIsolation: dataSource.options.isolationLevel,
      announce(event, { parent, transaction }) {
        if ((parent && !options.adopt) || !hasSubscribers(dataSource)) return undefined;
        const runner = Object.assign(attached.createRunner(), { data: transaction.owner.data });
        return runner.broadcaster.broadcast(event);
      },
      log(step, { depth }) {
        const text = executor.dialect.native.logText(step, depth);
        if (text && !ambient.current().background) dataSource.logger.logQuery(text);
      },
      within: (runner, work) => this.within(runner, work),
    };
  }

  onApplicationShutdown(): void {
    closed.set(this.dataSource, this.undo);
  }

  private attach(services: OrmServices): Attachment {
    const { dataSource, options, executor, observers } = services;
    const { driver } = dataSource;
    for (const undo of closed.get(dataSource)?.splice(0).reverse() ?? []) undo();
    const open = new Set<QueryRunner>();
    const Base = driver.createQueryRunner('master').constructor as RunnerClass;
    const Routed = options.adopt ? executor.dialect.native.routed(Base) : Base;
    const Joining = joiningRunnerClass(Routed, services, open);
    const attached = options.adopt
      ? adopt(services, Routed, Joining)
      : ambientDataSource(services, Joining);

    const watch = new BypassWatch(services);
    dataSource.subscribers.push(watch);
    observers.add(watch);
    const disconnect = driver.disconnect.bind(driver);
    this.undo = [
      ...attached.undo,
      () =>
        Object.assign(dataSource, {
          subscribers: dataSource.subscribers.filter((other) => other !== watch),
        }),
      override(driver, {
        // The pool would wait for them forever.
        async disconnect() {
          for (const runner of open) await runner.release();
          await disconnect();
        },
      }),
    ];
    return attached;
  }

  private within<T>(runner: QueryRunner, work: () => T): T {
    const mirror = mirrorOf(runner);
    if (mirror) return mirror.within(work);
    if (isJoining(runner) && runner.isTransactionActive) return runner.manual.within(work);
    if (isJoining(runner) || isAdopted(runner)) {
      throw new TransactionRequiredError(
        'The query runner has no transaction to join: call its startTransaction() first',
      );
    }
    throw new TandemError(
      'Tandem can join only a query runner that its own data source made under adopt: true',
    );
  }
}
