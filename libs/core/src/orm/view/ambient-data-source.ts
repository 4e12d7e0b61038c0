import type { DataSource, Driver, EntityManager, QueryRunner, ReplicationMode } from 'typeorm';
import type { RunnerClass } from '../../contract/native-orm';
import { override } from '../../peers/override';
import { pointingAt } from '../../peers/typeorm-versions';
import type { Attachment } from '../shared/attachment';
import { BypassWatch } from '../shared/bypass-watch';
import type { JoiningRunner } from '../shared/joining-runner';
import type { OrmServices } from '../shared/orm-services';
import { AmbientManager } from './ambient-manager';
import { ambientRunnerClass } from './ambient-runner';

/**
 * Without `adopt`: a view of the application's data source whose query runners hand each statement
 * to the executor. Metadata, options and subscribers are the original's.
 */
export function ambientDataSource(
  services: OrmServices,
  Joining: RunnerClass<JoiningRunner>,
): Attachment {
  const { dataSource: original, ambient, executor } = services;
  const view = Object.create(original) as DataSource;
  const Runner = ambientRunnerClass(Joining, services);
  const driver = Object.create(original.driver) as Driver;
  const createEntityManager = (runner?: QueryRunner): EntityManager =>
    new AmbientManager(view, runner as JoiningRunner | undefined, services);

  override(driver, {
    ...executor.dialect.ormDriver,
    ...pointingAt(view),
    createQueryRunner: (mode: ReplicationMode) => new Runner(driver, mode),
  });
  // The class's own, since another library may have put its transactions into the original's.
  const { query, createQueryBuilder, transaction } = Object.getPrototypeOf(original) as Record<
    string,
    never
  >;
  const isPatched = Object.getOwnPropertyDescriptor(original, 'manager')?.get !== undefined;
  override(view, {
    driver,
    createEntityManager,
    manager: createEntityManager(),
    query,
    transaction,
    ...(isPatched && { createQueryBuilder }),
    initialize: original.initialize.bind(original),
    destroy: original.destroy.bind(original),
    get subscribers() {
      return original.subscribers.filter((subscriber) => !(subscriber instanceof BypassWatch));
    },
    get queryResultCache() {
      return (
        original.queryResultCache && (ambient.skipsOrmCache ? undefined : original.queryResultCache)
      );
    },
  });
  return {
    manager: view.manager,
    createRunner: () => view.createQueryRunner() as JoiningRunner,
    undo: [
      // An entity's lazy relations are loaded through its metadata, which knows only the original.
      override(original.relationLoader, pointingAt(view)),
      noteForeignTransactions(services),
    ],
  };
}

/** So that `BypassWatch` can tell when Tandem's services run beside a transaction that they cannot join. */
function noteForeignTransactions({ dataSource: { manager }, ambient }: OrmServices): () => void {
  const begin = manager.transaction.bind(manager) as (...args: unknown[]) => Promise<never>;
  const noted = (work: (inner: EntityManager) => unknown) => (inner: EntityManager) =>
    ambient.run({ foreign: inner.queryRunner }, () => work(inner));
  return override(manager, {
    transaction: (...args: unknown[]) =>
      begin(...args.map((arg) => (typeof arg === 'function' ? noted(arg as never) : arg))),
  });
}
