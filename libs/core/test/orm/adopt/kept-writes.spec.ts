import { Column, DataSource, Entity, type EntityManager, PrimaryColumn } from 'typeorm';
import { connectionOptions } from '../../../src';
import { repeat } from '../../engines/postgres/support';
import { Folder, Task, useAdopted } from '../../support/adopted';
import { describeEngine, postgres } from '../../support/engines';
import { eventually } from '../../support/eventually';

@Entity('sizes')
class Size {
  @PrimaryColumn('int') id!: number;
  @Column('text') value!: string;
}

/** A `real` would round it. */
const EXACT = '0.123456789012';

describeEngine(postgres, "Under adopt, TypeORM's prepared writes", (on) => {
  const host = useAdopted(on, { poolMax: 1, orm: { entities: [Size, Task, Folder] } });
  let elsewhere: DataSource;
  let id = 0;

  beforeEach(async () => {
    elsewhere = await new DataSource(connectionOptions(host.url)).initialize();
  });
  afterEach(() => elsewhere.destroy());
  const table = (type: string) =>
    host.dataSource.query(
      `drop table if exists sizes cascade; create table sizes (id int primary key, value ${type})`,
    );
  const stored = async () =>
    (await elsewhere.query('select value::text from sizes where id = $1', [id]))[0]?.value;
  const kept = async () =>
    (
      await host.dataSource.query(
        "select statement from pg_prepared_statements where statement ~ '^(INSERT|UPDATE|DELETE)' order by 1",
      )
    ).map(({ statement }: { statement: string }) => statement.split(' ')[0]);

  const insert = (manager: EntityManager, value: string) =>
    manager.insert(Size, { id: ++id, value });
  const update = (manager: EntityManager, value: string) => manager.update(Size, id, { value });
  const ways = Object.entries<(manager: EntityManager, value: string) => Promise<unknown>>({
    'an insert': insert,
    'an update': update,
    'a save': (manager, value) => manager.save(Size, { id: ++id, value }),
    'the second write of a transaction': (manager, value) =>
      manager.transaction(async (inner) => (await insert(inner, '1'), update(inner, value))),
    'a write after a read': (manager, value) =>
      manager.transaction(async (inner) => (await inner.query('select 1'), insert(inner, value))),
  });

  it('are those of one row, by its key, that call no function', async () => {
    const { manager } = host.dataSource;
    await table('real');
    await manager.insert(
      Size,
      [1, 2].map(() => ({ id: ++id, value: '1' })),
    );
    await manager.update(Size, { value: '1' }, { value: '2' });
    await manager.update(Size, [id, id - 1], { value: '2' });
    await manager.update(Size, id, { value: () => 'abs("value")' });
    expect(await kept()).toEqual([]);

    await insert(manager, '1');
    expect([await update(manager, '2'), await manager.delete(Size, { id })]).toMatchObject([
      { affected: 1, raw: [] },
      { affected: 1, raw: [] },
    ]);
    expect(await kept()).toEqual(['DELETE', 'INSERT', 'UPDATE']);
  });

  describe.each([
    ['real', 'numeric', EXACT],
    ['smallint', 'bigint', '5000000000'],
    ['text', 'jsonb', '[1]'],
  ])('after another process changes %s to %s', (before, after, value) => {
    it.each(ways)('store the exact value by %s', async (_, write) => {
      const { manager } = host.dataSource;
      await table(before);
      await insert(manager, '1');
      await repeat(8, () => write(manager, '1'));
      await elsewhere.query(`alter table sizes alter value type ${after} using value::${after}`);
      await write(manager, value);
      expect(await stored()).toBe(value);
    });
  });

  it('are each parsed again, though only one has met the change', async () => {
    const { manager } = host.dataSource;
    await table('text');
    await insert(manager, '1');
    await update(manager, '1');
    await elsewhere.query('alter table sizes alter value type int using value::int');
    await insert(manager, '1');
    await manager.transaction(async (inner) => (await insert(inner, '1'), update(inner, '7')));
    expect(await stored()).toBe('7');
  });

  it('wait for a migration without a deadlock, and then take its types', async () => {
    const { manager } = host.dataSource;
    await table('real');
    await insert(manager, '1');
    let waiting: Promise<unknown> | undefined;
    await elsewhere.transaction(async (migration) => {
      await migration.query('create index on sizes (value)');
      waiting = insert(manager, EXACT);
      await eventually(
        async () =>
          (
            await elsewhere.query(
              'select 1 from pg_locks where not granted and relation = $1::regclass and database = (select oid from pg_database where datname = current_database())',
              ['sizes'],
            )
          ).length > 0,
      );
      await migration.query('alter table sizes alter value type numeric');
    });
    await waiting;
    expect(await stored()).toBe(EXACT);
  });

  it('follow a search path that changes within the transaction', async () => {
    const { manager } = host.dataSource;
    await table('real');
    await elsewhere.query('create schema other; create table other.sizes (id int, value numeric)');
    await manager.transaction(async (inner) => {
      await insert(inner, '1');
      await inner.query('set local search_path to other');
      await insert(inner, EXACT);
    });
    expect(await elsewhere.query('select value from other.sizes')).toEqual([{ value: EXACT }]);
  });

  it('need no right to read, and run once when a policy refuses them', async () => {
    const role = `writer_${process.pid}`;
    await table('text');
    await elsewhere.query(`
      create role ${role}; create sequence tries; grant insert on sizes to ${role};
      grant usage on tries to ${role}; alter table sizes enable row level security;
      create policy short on sizes with check (nextval('tries') > 0 and length(value) = 1)`);
    const runner = host.dataSource.createQueryRunner();
    try {
      await runner.query(`set role ${role}`);
      await repeat(2, () => insert(runner.manager, '1'));
      await expect(insert(runner.manager, 'long')).rejects.toMatchObject({ code: '42501' });
    } finally {
      await runner.query(`reset role; drop owned by ${role}; drop role ${role}`);
      await runner.release();
    }
    expect(await elsewhere.query('select last_value::int from tries')).toEqual([{ last_value: 3 }]);
  });
});
