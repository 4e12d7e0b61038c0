import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSource, QueryRunner } from 'typeorm';
import { repeat, roundTrips } from '../../engines/postgres/support';
import { boom, createAdopted, useAdopted } from '../../support/adopted';
import { describeEngine, postgres } from '../../support/engines';

const INSERT = 'insert into tasks (title) values ($1)';

describeEngine(postgres, "Under adopt, TypeORM's round trips", (on) => {
  const host = useAdopted(on, { poolMax: 1 });

  it('are two for a save', async () => {
    const save = () => host.old.tasks.save({ title: 'a' });
    expect(await roundTrips(host.dataSource, save)).toBe(2);
    expect(await host.titles()).toEqual(['a']);
  });

  const failureOf = (work: Promise<unknown>) =>
    work.then(
      () => 'ok',
      (error) => `${error.name} ${error.code} ${error.message}`,
    );
  const ownClient = (runner: QueryRunner) => (runner as any).databaseConnection;

  it.each<[string, (runner: QueryRunner) => Promise<unknown>]>([
    ['a statement with values', (runner) => runner.query(INSERT, ['a'])],
    ['one without', (runner) => runner.query("insert into tasks (title) values ('a')")],
    ['one with an array', (runner) => runner.query(INSERT, [['a']])],
    ['one with a NUL', (runner) => runner.query(INSERT, ['a\0'])],
    [
      'one with half a character',
      (runner) => runner.query(`${INSERT} returning title`, ['\ud83d']),
    ],
    ['one with undefined', (runner) => runner.query(INSERT, [undefined])],
    ['one with too many values', (runner) => runner.query(INSERT, ['a', 'b'])],
    ['a syntax error', (runner) => runner.query('insert into $1', ['a'])],
    ['a syntax error without values', (runner) => runner.query('insert into')],
    ['a script with values', (runner) => runner.query(`${INSERT}; select 1`, ['a'])],
    ['two at once', (runner) => Promise.all(['a', 'b'].map((it) => runner.query(INSERT, [it])))],
    ['a pause', (runner) => sleep(20).then(() => runner.query(INSERT, ['a']))],
    ['a savepoint', (runner) => runner.manager.transaction((it) => it.query(INSERT, ['a']))],
    ["the runner's client", async (runner) => (await runner.connect()).query(INSERT, ['a'])],
    ['its private field', (runner) => ownClient(runner).query(INSERT, ['a'])],
    ['nothing', async () => {}],
  ])('leave a transaction as it is without Tandem, when it starts with %s', async (_, first) => {
    async function outcome(source: DataSource, commit: boolean) {
      await source.query('delete from tasks');
      const runner = source.createQueryRunner();
      await runner.startTransaction();
      const seen = [await failureOf(first(runner)), await failureOf(runner.query(INSERT, ['z']))];
      await (commit ? runner.commitTransaction() : runner.rollbackTransaction());
      await runner.release();
      return [seen, await source.query('select title from tasks order by title')];
    }
    const bare = await createAdopted(host.url, { tandem: false });
    try {
      for (const commit of [true, false]) {
        expect(await outcome(host.dataSource, commit)).toEqual(
          await outcome(bare.dataSource, commit),
        );
      }
    } finally {
      await bare.app.close();
    }
  });

  it('begin and end a transaction that has no statement', async () => {
    const { dataSource } = host;
    expect(await roundTrips(dataSource, () => dataSource.transaction(async () => {}))).toBe(2);
    await expect(dataSource.transaction(() => Promise.reject(boom))).rejects.toBe(boom);
    await host.add('a');
    expect(await host.titles()).toEqual(['a']);
  });

  it("begin before Tandem's own first statement, and before the isolation level", async () => {
    const failing = host.dataSource.transaction(async () => {
      await host.add('a');
      throw boom;
    });
    await expect(failing).rejects.toBe(boom);
    expect(await host.titles()).toEqual([]);
    expect(
      await host.dataSource.transaction('SERIALIZABLE', (manager) =>
        manager.query('select current_setting($1) as level', ['transaction_isolation']),
      ),
    ).toEqual([{ level: 'serializable' }]);
  });

  it('prepare a read by hand, and forget it when the application alters its table', async () => {
    const { dataSource } = host;
    const text = 'select n from sizes where n > $1';
    await dataSource.query('create table sizes (n real); insert into sizes values (0.5)');
    await repeat(2, () => dataSource.query(text, ['0']));
    expect(await dataSource.query('select statement from pg_prepared_statements')).toContainEqual({
      statement: text,
    });
    const count = 'select count(*)::int as n from sizes where n > $1';
    // As a real, this is 0.5.
    const below = ['0.499999999999'];
    expect(await dataSource.query(count, below)).toEqual([{ n: 0 }]);
    await dataSource.query('alter table sizes alter n type numeric');
    expect(await dataSource.query(count, below)).toEqual([{ n: 1 }]);
  });
});
