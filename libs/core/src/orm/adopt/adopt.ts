import type { DataSource, QueryRunner, ReplicationMode } from 'typeorm';
import type { RunnerClass } from '../../contract/native-orm';
import { TandemError } from '../../errors/tandem.errors';
import { override } from '../../peers/override';
import type { Attachment } from '../shared/attachment';
import type { JoiningRunner } from '../shared/joining-runner';
import type { OrmServices } from '../shared/orm-services';
import { checkVersions } from '../shared/version-check';
import { adoptedRunnerClass } from './adopted-runner';
import { type Caller, callerOf } from './callers';
import { checkVersionsOfManagers } from './check-versions';
import { ownRunnerClass } from './own-runner';
import { limitQueryCache } from './query-cache';

/**
 * Has the application's own data source make Tandem's query runners. In Tandem's transaction, those
 * that TypeORM makes for a single call join it. All others have a connection of their own.
 */
export function adopt(
  services: OrmServices,
  Routed: RunnerClass,
  Joining: RunnerClass<JoiningRunner>,
): Attachment {
  const { dataSource, ambient, executor, options } = services;
  const { driver } = dataSource;
  checkAdoptable(services);

  const Joined = adoptedRunnerClass(Joining, ambient, ({ manual }) => manual.innermost?.context);
  const Own = adoptedRunnerClass(ownRunnerClass(Routed, services), ambient, (runner) => {
    const { scope, foreign } = ambient.current();
    // Tandem's own transaction stays the ambient one.
    if (scope && (!foreign || foreign === runner)) return undefined;
    return { scope: runner.mirror?.scope, foreign: runner };
  });

  function createQueryRunner(given: ReplicationMode): QueryRunner {
    const { scope, foreign, primary } = ambient.current();
    const mode = primary ? 'master' : given;
    const joins = scope !== undefined && !foreign;
    const caller = joins || options.checkVersions ? whoMakesRunner(dataSource) : undefined;
    const runner =
      joins && caller !== 'application' ? new Joined(driver, mode) : new Own(driver, mode);
    // So that a `save` which fails half-way, or is not awaited, keeps the transaction from committing.
    if (joins && caller === 'persist')
      (runner as JoiningRunner).propagation = scope.isSandbox ? 'supports' : 'required';
    // Of a manager that was made before Tandem was.
    if (options.checkVersions && caller === 'persist') checkVersions(runner, true);
    return runner;
  }

  function createRunner(): JoiningRunner {
    const runner = new Joined(driver, 'master');
    return Object.assign(runner, { manager: dataSource.createEntityManager(runner) });
  }

  return {
    manager: dataSource.manager,
    createRunner,
    undo: [
      override(driver, { createQueryRunner }),
      executor.dialect.native.followTimestamps(),
      limitQueryCache(dataSource, ambient),
      ...(options.checkVersions ? checkVersionsOfManagers(services, createRunner) : []),
    ],
  };
}

// eslint-disable-next-line @typescript-eslint/unbound-method
const whoMakesRunner = (source: DataSource): Caller => callerOf(source.createQueryRunner);

function checkAdoptable({ dataSource }: OrmServices): void {
  const { driver } = dataSource;
  if (Object.hasOwn(driver, 'createQueryRunner')) {
    throw new TandemError(
      "The data source's driver has had its createQueryRunner replaced, or is adopted already: import TandemModule.forRoot only once, close the other application first, or wrap dataSource.createQueryRunner instead",
    );
  }
  let caller: Caller | undefined;
  const undo = override(driver, {
    createQueryRunner: () => ((caller = whoMakesRunner(dataSource)), {} as QueryRunner),
  });
  try {
    (
      dataSource.createQueryBuilder() as unknown as { obtainQueryRunner(): unknown }
    ).obtainQueryRunner();
  } finally {
    undo();
  }
  if (caller === 'statement') return;
  throw new TandemError(
    "Tandem cannot tell TypeORM's query runners from the application's: keep the names of TypeORM's classes and methods in a bundle, and replace dataSource.createQueryRunner only by a plain function",
  );
}
