import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import Big from 'big.js';
import { DataSource, type QueryRunner } from 'typeorm';
import {
  BulkService,
  Cached,
  CacheService,
  connectionOptions,
  Diagnostics,
  onWrite,
  sql,
  SqlService,
  type TandemOptions,
  Tenants,
} from '../../src';
import {
  describeEngines,
  exceptOnBabelfish,
  postgres,
  sqlserver,
  type TestEngine,
} from '../support/engines';
import { eventually } from '../support/eventually';
import { createLibrary, runStatements } from '../support/library';
import { latch, Note, notesSchema, Remark } from '../support/notes';
import { startProxy } from '../support/proxy';
import { describeRedis, useRedis } from '../support/redis';
import { startEndpoint } from './endpoint';
import { caching, type Instance, useInstances } from './instances';

const ttlMs = 600_000;
const fail = () => Promise.reject(new Error('failed'));

@Injectable()
class Reads {
  loads = 0;

  @Cached({ key: (key: string) => key, ttlMs, invalidatedBy: [onWrite()] })
  async any(_key: string, loader: () => unknown) {
    this.loads++;
    return loader();
  }

  @Cached({ key: (key: string) => key, ttlMs, invalidatedBy: [onWrite(Note, 'rates')] })
  async named(_key: string, loader: () => unknown) {
    this.loads++;
    return loader();
  }
}

async function onRunner(
  { dataSource }: Pick<Instance, 'dataSource'>,
  work: (runner: QueryRunner) => Promise<unknown>,
) {
  const runner = dataSource.createQueryRunner();
  await work(runner).finally(() => runner.release());
}

const schemaOf = (on: TestEngine) => [
  ...notesSchema(on),
  'create table rates (id int primary key, rate decimal(19, 4) not null)',
  'insert into rates values (1, 1.5)',
  'create table parents (id int primary key, n int)',
  'create table children (id int primary key, parent_id int references parents (id) on delete cascade)',
  'create table toys (id int primary key, child_id int references children (id) on delete set null)',
  'create table watched (id int)',
  'create view inner_view as select id, rate from rates',
  'create view outer_view as select v.id from inner_view v where v.id not in (select id from parents)',
  ...on.pick({
    postgres: [
      'create function noop() returns trigger language plpgsql as $$ begin return new; end $$',
      'create trigger watch after insert on watched for each row execute function noop()',
      'create procedure bump() language plpgsql as $$ begin update rates set rate = rate; commit; end $$',
      'create function rate_of(int) returns numeric stable language sql as $$ select rate from rates where id = $1 $$',
      'create function touch() returns int language sql as $$ update rates set rate = rate returning 1 $$',
      'create function all_rates() returns setof rates language sql as $$ select * from rates $$',
      'create table sales (year int) partition by list (year)',
      'create table sales_1 partition of sales for values in (1)',
      'create table sales_2 partition of sales for values in (2)',
    ],
    sqlserver: [
      'create trigger watch on watched after insert as begin set nocount on end',
      'create function rates_over(@least int) returns table as return (select id, rate from rates where rate > @least)',
      'create procedure all_rates as select * from rates',
      'create procedure bump as update rates set rate = rate',
      'create function rate_of(@id int) returns decimal(19, 4) as begin return (select rate from rates where id = @id) end',
    ],
  }),
];

describeRedis('With trackWrites', () => {
  const redis = useRedis();

  describeEngines('a commit', (on) => {
    const shared = { entities: [Note, Remark], providers: [Reads] };
    const { database, start, own } = useInstances(on, schemaOf(on), shared);
    const home = on.pick({ postgres: 'public', sqlserver: 'dbo' });
    const cache = { trackWrites: true, commandTimeoutMs: 5000 };
    const tracking = (more: TandemOptions = {}) => ({ redisUrl: redis.url, cache, ...more });
    type Side = Pick<Instance, 'app' | 'db' | 'transactions' | 'dataSource'>;
    let reader: Side, writer: Side;
    beforeAll(async () => {
      reader = await createLibrary(database.url, { ...shared, tandem: tracking() });
      writer = await createLibrary(database.url, { ...shared, tandem: tracking({ adopt: true }) });
      database.beforeDrop(() => Promise.all([reader.app.close(), writer.app.close()]));
    });
    const write = (text: string, by = writer) => by.db.execute(sql.text(text));
    const count = (table: string, by = reader) =>
      by.db.scalar(sql.text(`select count(*) from ${table}`));

    /** Whether this call had to run its loader. */
    async function loads(
      key: string,
      loader: () => unknown,
      by = reader,
      method: 'any' | 'named' = 'any',
    ) {
      const reads = by.app.get(Reads);
      const before = reads.loads;
      await reads[method](key, loader);
      return reads.loads > before;
    }
    /** Which of these tables' cached reads the work drops. */
    async function dropped(tables: string[], work: () => unknown) {
      const read = (table: string) => loads(table, () => count(table));
      for (const table of tables) await read(table);
      for (const table of tables) expect([table, await read(table)]).toEqual([table, false]);
      await work();
      const found = [];
      for (const table of tables) if (await read(table)) found.push(table);
      return found;
    }

    let title = 0;
    const note = () => ({ title: `note ${title++}` });
    it.each<[string, () => unknown]>([
      ['SQL', () => write('update notes set stars = 1')],
      ['a repository', () => writer.transactions.manager.save(Note, note())],
      ['a bulk call', () => writer.app.get(BulkService).insert(Note, [note()])],
      [
        'a transaction',
        () => writer.transactions.run(() => write('delete from notes where id = 0')),
      ],
      ['the adopted data source', () => writer.dataSource.getRepository(Note).insert(note())],
      [
        "that one's own transaction",
        () => writer.dataSource.transaction((manager) => manager.save(Note, note())),
      ],
      ['its query()', () => writer.dataSource.query('update notes set stars = 2')],
      [
        'its query builder',
        () => writer.dataSource.createQueryBuilder().update(Note).set({ stars: 3 }).execute(),
      ],
      [
        'a query runner',
        () => onRunner(writer, (runner) => runner.query('update notes set stars = 4')),
      ],
      [
        "a query runner's transaction",
        () =>
          onRunner(writer, async (runner) => {
            await runner.startTransaction();
            await runner.query('update notes set stars = 5');
            // What is cached meanwhile holds the older rows.
            await loads('notes', () => count('notes'));
            await runner.commitTransaction();
          }),
      ],
    ])('by %s drops what read its table, on another instance, and no more', async (_, work) => {
      expect(await dropped(['notes', 'rates'], work)).toEqual(['notes']);
    });

    it('drops nothing before it happens, nor does a rollback, a refused statement or a read', async () => {
      const { transactions } = writer;
      const nothing = async () => {
        await transactions.run(() => write('update rates set rate = 2').then(fail)).catch(() => {});
        await transactions.run(() =>
          transactions
            .run(() => write('update rates set rate = 2').then(fail), { propagation: 'nested' })
            .catch(() => {}),
        );
        await writer.dataSource
          .transaction((manager) => manager.query('update rates set rate = 2').then(fail))
          .catch(() => {});
        await expect(write('insert into rates values (1, 1)')).rejects.toThrow();
        await writer.db.all(sql`select coalesce(max(id), 0) as n from rates`);
      };
      expect(await dropped(['rates'], nothing)).toEqual([]);
    });

    it('reaches a read through views, subqueries and joins', async () => {
      const reads = ['outer_view', 'notes n join rates r on r.id = n.id', 'notes', 'toys, parents'];
      expect(await dropped(reads, () => write('update rates set rate = rate'))).toEqual(
        reads.slice(0, 2),
      );
      expect(await dropped(reads, () => write('update parents set n = 1'))).toEqual([
        reads[0],
        reads[3],
      ]);
      expect(
        await dropped(['rates', 'notes'], () => write('update inner_view set rate = rate')),
      ).toEqual(['rates']);
    });

    // Babelfish's catalog calls such a function a scalar one, so there the read is not cached.
    (on === sqlserver ? exceptOnBabelfish(on) : it.skip)(
      'reaches a read through an inline function',
      async () => {
        const reads = ['dbo.rates_over(0)', 'notes'];
        expect(await dropped(reads, () => write('update rates set rate = rate'))).toEqual([
          reads[0],
        ]);
      },
    );

    exceptOnBabelfish(on)('reaches a read through the policy that filters its rows', async () => {
      const policy = on.pick({
        postgres: ['create policy own on guarded using (id in (select id from toys))'],
        sqlserver: [
          'create function may_see(@id int) returns table with schemabinding as return select 1 as ok from dbo.toys where id = @id',
          'create security policy own add filter predicate dbo.may_see(id) on dbo.guarded',
        ],
      });
      await runStatements(database.url, ['create table guarded (id int)', ...policy]);
      expect(await dropped(['guarded', 'notes'], () => write('delete from toys'))).toEqual([
        'guarded',
      ]);
    });

    (on === postgres ? it : it.skip)("of a query runner's stream counts", async () => {
      const streamed = () =>
        onRunner(writer, async (runner) =>
          (await runner.stream('delete from toys returning id')).toArray(),
        );
      expect(await dropped(['toys', 'notes'], streamed)).toEqual(['toys']);
    });

    it('follows foreign keys as far as they cascade', async () => {
      const family = ['parents', 'children', 'toys'];
      expect(await dropped(family, () => write('insert into parents values (1, 1)'))).toEqual([
        'parents',
      ]);
      expect(await dropped(family, () => write('delete from parents'))).toEqual(family);
      expect(await dropped(['notes', 'remarks'], () => write('delete from notes'))).toEqual([
        'notes',
      ]);
    });

    (on === postgres ? it : it.skip)(
      'follows partitions both ways, and functions that may write',
      async () => {
        const sales = ['sales', 'sales_1', 'sales_2'];
        expect(await dropped(sales, () => write('insert into sales values (1)'))).toEqual(sales);
        expect(await dropped(sales, () => write('insert into sales_2 values (2)'))).toEqual([
          'sales',
          'sales_2',
        ]);
        expect(await dropped(['notes'], () => write('select touch()'))).toEqual(['notes']);
        expect(await dropped(['notes'], () => write('select rate_of(1), random()'))).toEqual([]);
      },
    );

    it.each<[string, () => unknown]>([
      ['a procedure', () => writer.db.call('bump')],
      ['a table with a trigger', () => write('insert into watched values (1)')],
      ['DDL', () => write('create table extra (id int)')],
    ])('of %s drops every such entry, and no other', async (_, work) => {
      const byHand = (value: number) =>
        reader.app.get(CacheService).getOrLoad('by hand', () => value, { ttlMs });
      await byHand(1);
      expect(await dropped(['notes', 'toys'], work)).toEqual(['notes', 'toys']);
      expect(await byHand(2)).toBe(1);
    });

    it('follows definitions that another instance has changed', async () => {
      await write('create table late (id int, rate_id int)', reader);
      expect(
        await dropped(['late', 'notes'], () => write('insert into late (id) values (1)')),
      ).toEqual(['late']);
      await write('delete from rates where id = 9');
      await write(
        'alter table late add foreign key (rate_id) references rates (id) on delete cascade',
        reader,
      );
      const remove = () => write('delete from rates where id = 9');
      expect(await dropped(['late'], remove)).toEqual(['late']);
      expect(await dropped(['late', 'notes'], remove)).toEqual(['late']);
    });

    it('knows a view that another program has just made', async () => {
      await runStatements(database.url, ['create view fresh_view as select id from toys']);
      expect(await dropped(['fresh_view'], () => write('delete from toys'))).toEqual([
        'fresh_view',
      ]);
    });

    it('is not needed by a read whose tables are unknown: it is reported and not cached, unless they are named', async () => {
      const hidden = () => reader.db.scalar(sql.text(`select ${home}.rate_of(1)`));
      expect([await loads('hidden', hidden), await loads('hidden', hidden)]).toEqual([true, true]);
      expect(reader.app.get(Diagnostics).report().findings).toContainEqual(
        expect.objectContaining({
          kind: 'uncached_read',
          operation: 'Reads.any',
          detail: expect.stringMatching(/rate_of\(\)/),
        }),
      );
      const bare = () => reader.dataSource.query('select id from rates');
      expect([await loads('bare', bare), await loads('bare', bare)]).toEqual([true, true]);

      const named = () => loads('hidden', hidden, reader, 'named');
      expect([await named(), await named()]).toEqual([true, false]);
      await write('update rates set rate = rate');
      expect(await named()).toBe(true);
      await expect(
        reader.db.all(sql`select 1 as n`, { cache: { ttlMs, tables: ['rtes'] } }),
      ).rejects.toThrow(/rtes.*does not exist/);
    });

    it('is not what a loader makes that names the tables of its procedure or volatile function', async () => {
      const call = () =>
        on === postgres
          ? reader.db.all(sql`select * from all_rates()`)
          : reader.db.all(sql`exec all_rates`);
      const named = () =>
        loads(
          'procedure',
          () => Promise.all([call(), reader.db.call('all_rates')]),
          reader,
          'named',
        );
      expect(await dropped(['toys'], named)).toEqual([]);
      expect(await named()).toBe(false);
      await write('update rates set rate = rate');
      expect([await named(), await named()]).toEqual([true, false]);
    });

    it('overtakes a load, which is then neither served nor shared', async () => {
      const rate = () => reader.db.scalar(sql`select rate from rates where id = 1`);
      const [read, finish] = [latch(), latch()];
      const reads = reader.app.get(Reads);
      const slow = reads.any('race', () => rate().finally(() => (read.open(), finish)));
      await read;
      await write('update rates set rate = 7');
      expect(await reads.any('race', rate)).toBe('7.0000');
      finish.open();
      expect([await slow, await reads.any('race', rate)]).toEqual(['1.5000', '7.0000']);
    });

    (on === postgres ? it : it.skip)(
      "that comes after a loader's snapshot, and before it reads the table, is not missed",
      async () => {
        const read = (between: () => unknown) =>
          reader.app.get(Reads).any('snapshot', () =>
            reader.transactions.run(
              async () => {
                await count('notes');
                await between();
                return reader.db.scalar(sql`select rate from rates where id = 1`);
              },
              { isolation: 'REPEATABLE READ' },
            ),
          );
        expect(await read(() => write('update rates set rate = 8'))).toBe('7.0000');
        expect([await read(() => {}), await read(fail)]).toEqual(['8.0000', '8.0000']);
      },
    );

    it.each(['hit', 'missed'])(
      'reaches a read through an inner cached call that %s',
      async (outcome) => {
        const inner = () =>
          reader.db.all(sql`select id from toys where ${outcome} <> ''`, { cache: { ttlMs } });
        const byEvents = () =>
          reader.app.get(CacheService).getOrLoad(outcome, () => count('parents'), { ttlMs });
        if (outcome === 'hit') await Promise.all([inner(), byEvents()]);
        const outer = () => loads(outcome, () => Promise.all([inner(), byEvents()]));
        expect([await outer(), await outer()]).toEqual([true, false]);
        for (const table of ['toys', 'parents']) {
          await write(`delete from ${table}`);
          expect([await outer(), await outer()]).toEqual([true, false]);
        }
      },
    );

    it('keeps tenants apart, but for the tables that they share', async () => {
      const create = (name: string) =>
        writer.app.get(Tenants).create(name, () => write('create table toys (id int)'));
      const inTenant = <T>(by: Side, name: string, work: () => T) =>
        by.app.get(Tenants).run(name, work);
      const reloaded = async () => {
        const found = [];
        for (const name of ['acme', 'globex']) {
          if (await inTenant(reader, name, () => loads('toys', () => count(`toys, ${home}.rates`))))
            found.push(name);
        }
        return found;
      };
      expect(await dropped(['toys'], () => create('acme').then(() => create('globex')))).toEqual(
        [],
      );
      await reloaded();
      expect(
        await dropped(['toys'], () => inTenant(writer, 'acme', () => write('delete from toys'))),
      ).toEqual([]);
      expect(await reloaded()).toEqual(['acme']);
      await write('delete from globex.toys');
      expect(await reloaded()).toEqual(['globex']);
      await write('update rates set rate = rate');
      expect(await reloaded()).toEqual(['acme', 'globex']);
    });

    it('drops the cached reads of SqlService, which give what uncached ones do', async () => {
      const typeHandlers = { read: { decimal: (text: string) => new Big(text) } };
      const query = (id: number) =>
        sql`select id, rate, cast('2020-01-02' as date) as on_day from rates where id >= ${id}`;
      const json = sql.byEngine({
        postgres: sql`select json_agg(id) from rates`,
        sqlserver: sql`select id from rates for json path`,
      });
      const all = ({ db }: Side, cache?: { ttlMs: number }) =>
        Promise.all([
          db.all(query(1), { cache, typeHandlers }),
          db.all(query(1), { cache, rowMode: 'tuple' }),
          db.maybeOne(query(3), { cache }),
          db.scalar(sql`select max(rate) from rates`, { cache }),
          db.multiple([query(1), query(2)], { cache }),
          db.page(query(1), { cache, orderBy: { id: 'asc' }, limit: 1 }),
          db.json(json, { cache }),
        ]);
      await write('insert into rates values (2, 2)');
      const before = await all(reader);
      expect(await all(reader, { ttlMs })).toEqual(before);
      await runStatements(database.url, ['insert into rates values (3, 99)']);
      expect(await all(writer, { ttlMs })).toEqual(before);
      await write('delete from rates where id = 2');
      expect(await all(reader, { ttlMs })).toEqual(await all(reader));
    });

    it('costs one request to Redis, as does a hit', async () => {
      const endpoint = await own(startEndpoint(redis.port));
      const instance = await start(tracking({ redisUrl: endpoint.url }));
      const requests = async (work: () => unknown) => {
        await work();
        await sleep(50);
        const before = endpoint.requests;
        await work();
        return endpoint.requests - before;
      };
      const both = () =>
        write('delete from toys', instance).then(() => write('delete from parents', instance));
      expect(await requests(() => instance.transactions.run(both))).toBe(1);
      // Once a second, a read also asks the server who it is.
      const hit = () => loads('outer_view', () => count('outer_view', instance), instance);
      expect(Math.min(await requests(hit), await requests(hit))).toBe(1);
    });

    it('of a writer that cannot reach Redis takes effect through the outbox', async () => {
      const proxy = await own(startProxy(redis.url));
      await start(tracking({ outbox: { pollMs: 20 } }));
      const cutOff = await start({
        redisUrl: proxy.url,
        adopt: true,
        outbox: true,
        cache: { trackWrites: true },
      });
      await caching(cutOff);
      proxy.refuse(true);
      for (const work of [
        () => write('delete from toys', cutOff),
        () => cutOff.transactions.run(() => write('delete from toys', cutOff)),
        () => cutOff.db.call('bump'),
        () => cutOff.dataSource.query('delete from toys'),
        () => cutOff.dataSource.transaction((manager) => manager.query('delete from toys')),
        () => cutOff.dataSource.query(on.pick({ postgres: 'call bump()', sqlserver: 'exec bump' })),
      ]) {
        await eventually(async () => Number(await count('tandem_outbox')) === 0);
        await loads('toys', () => count('toys'));
        await work();
        await eventually(() => loads('toys', () => count('toys')));
      }
    }, 180_000);

    (on === postgres ? it : it.skip).each([false, true])(
      'that a runner sends by hand counts, and its rollback holds (outbox: %s)',
      async (outbox) => {
        const instance = await start(tracking({ adopt: true, outbox }));
        const stars = () =>
          reader.app
            .get(Reads)
            .any('stars', () => reader.db.scalar(sql`select max(n) from parents`));
        await write('delete from parents');
        for (const [end, expected] of [
          ['rollback', null],
          ['commit', 7],
        ] as const) {
          await onRunner(instance, async (runner) => {
            await runner.query('begin');
            await runner.query('insert into parents values (7, 7)');
            expect(await stars()).toBeNull();
            await runner.query(end);
          });
          expect(await stars()).toBe(expected);
        }
      },
    );

    it('of a migration counts, whoever runs it, and a start without one drops nothing', async () => {
      const migration = (n: number) =>
        class {
          name = `Migration170000000000${n}`;
          up = (runner: QueryRunner) => runner.query('delete from toys');
          down = this.up;
        };
      const orm = (n: number, migrationsRun = true) => ({
        migrations: [migration(n)],
        migrationsTableName: 'history',
        migrationsRun,
      });
      const deploy = (options: object) => start(tracking({ adopt: true }), { orm: options });
      expect(await dropped(['toys'], () => deploy(orm(1)))).toEqual(['toys']);
      expect(await dropped(['toys'], () => deploy(orm(1)))).toEqual([]);

      const command = await new DataSource({
        ...connectionOptions(database.url),
        ...orm(2),
      }).initialize();
      await command.destroy();
      expect(await dropped(['toys'], () => deploy(orm(2, false)))).toEqual(['toys']);

      const { dataSource } = await deploy(orm(3, false));
      expect(await dropped(['toys'], () => dataSource.runMigrations())).toEqual(['toys']);
    }, 180_000);

    it('that comes before the application has started counts', async () => {
      const seed = {
        provide: 'seed',
        inject: [SqlService, CacheService],
        useFactory: (db: SqlService) => db.execute(sql`delete from toys`),
      };
      expect(await dropped(['toys'], () => start(tracking(), { providers: [seed] }))).toEqual([
        'toys',
      ]);
    });

    it('of a procedure has its outbox rows before it runs, in case its writer dies', async () => {
      const instance = await start(tracking({ adopt: true, outbox: { relay: false } }));
      await write('delete from tandem_outbox');
      const script = on.pick({
        postgres: 'do $$ begin insert into watched select count(*) from tandem_outbox; end $$',
        sqlserver: "exec ('insert into watched select count(*) from tandem_outbox')",
      });
      await write(script, instance);
      expect(await reader.db.scalar(sql`select max(id) from watched`)).toBe(2);
      await write('delete from tandem_outbox');
    });

    it.each([true, false])(
      "is not hidden by TypeORM's own cache in a loader (adopt: %s)",
      async (adopt) => {
        const instance = await start(tracking({ adopt }), { orm: { cache: { type: 'database' } } });
        if (adopt) await instance.dataSource.queryResultCache!.synchronize();
        const notes = () =>
          instance.app
            .get(Reads)
            .any('twice', () => instance.transactions.manager.count(Note, { cache: ttlMs }));
        const before = Number(await notes());
        await writer.transactions.manager.save(Note, note());
        expect(await notes()).toBe(before + 1);
      },
    );

    it('must be tracked for onWrite and the option cache', async () => {
      await expect(start({})).rejects.toThrow(/Reads\.\w+ caches.*trackWrites/);
      const { db } = await start({}, { providers: [] });
      await expect(db.all(sql`select 1`, { cache: { ttlMs } })).rejects.toThrow(/trackWrites/);
      await expect(db.execute(sql`select 1`, { cache: { ttlMs } } as never)).rejects.toThrow(
        /no option cache/,
      );
      const off = await start({ cache: false });
      expect(await off.db.scalar(sql`select 1`, { cache: { ttlMs } })).toBe(1);
    });
  });
});
