import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import Big from 'big.js';
import { Cached, Diagnostics, DomainEvents, on as onEvent, sql, Transactional } from '../../src';
import { describeEngines } from '../support/engines';
import { eventually } from '../support/eventually';
import { runStatements } from '../support/library';
import { latch } from '../support/notes';
import { startProxy } from '../support/proxy';
import { describeRedis, useRedis } from '../support/redis';
import { AllReset, Counters, schema } from './fixtures';
import { type Instance, useInstances } from './instances';

const ttlMs = 600_000;

@Injectable()
class Totals {
  loads = 0;

  constructor(private readonly counters: Counters) {}

  @Cached({ key: () => 'total', ttlMs })
  async total() {
    this.loads++;
    return (await this.counters.read(1)) + (await this.counters.read(2));
  }

  @Cached({ key: () => 'total', ttlMs })
  @Transactional()
  async inTransaction() {
    return this.counters.read(1);
  }
}

describeRedis('What is served', () => {
  const redis = useRedis();
  beforeEach(() => redis.client.flushall());

  describeEngines('from the cache', (on) => {
    const others = ['create table others (id int)'];
    const { database, start, own } = useInstances(on, [...schema, ...others], {
      providers: [Counters, Totals],
    });
    const shared = () => ({ redisUrl: redis.url, cache: { commandTimeoutMs: 5000 } });

    it('goes with the event of a cached method that it called, whether that one hit or missed', async () => {
      const [one, other] = [await start(shared()), await start(shared())];
      const [totals, counters] = [one.app.get(Totals), other.app.get(Counters)];
      await counters.read(1);
      const total = await totals.total();
      expect([await other.app.get(Totals).total(), other.app.get(Totals).loads]).toEqual([
        total,
        0,
      ]);
      await counters.count(1);
      expect(await totals.total()).toBe(total + 1);
      await counters.count(2);
      expect([await totals.total(), await totals.total(), totals.loads]).toEqual([
        total + 2,
        total + 2,
        3,
      ]);

      await totals.inTransaction();
      const n = await counters.count(1);
      expect(await totals.inTransaction()).toBe(n);
    });

    it('goes with the tags of an inner call whose failure it caught', async () => {
      const { cache } = await start({});
      const read = (inner: () => unknown) =>
        cache.getOrLoad(
          'outer',
          () => cache.getOrLoad('inner', inner, { ttlMs }).catch(() => 'none'),
          { ttlMs },
        );
      expect([
        await read(() => Promise.reject(new Error('Not found'))),
        await read(() => 1),
      ]).toEqual(['none', 'none']);
      await cache.invalidate(['inner']);
      expect(await read(() => 2)).toBe(2);
    });

    it('belongs to callers with the same session settings, and one event drops it for all', async () => {
      const user = new AsyncLocalStorage<{ id?: number }>();
      const session = () => ({ 'app.user_id': user.getStore()?.id });
      const { app, cache, db } = await start({
        ...shared(),
        session,
        cache: { trackWrites: true, commandTimeoutMs: 5000 },
      });
      const ids = [1, 2, undefined];
      const forEach = (read: (id?: number) => unknown) =>
        Promise.all(ids.map((id) => user.run({ id }, read, id)));
      const byHand = (loader: () => unknown) => cache.getOrLoad('mine', loader, { ttlMs });
      expect(await forEach((id) => byHand(() => id))).toEqual(ids);
      expect(await forEach(() => byHand(() => 0))).toEqual(ids);

      const others = () =>
        db.scalar(sql`select cast(count(*) as int) from others`, { cache: { ttlMs } });
      expect(await user.run({ id: 1 }, others)).toBe(0);
      await runStatements(database.url, ['insert into others values (1)']);
      expect(await forEach(others)).toEqual([0, 1, 1]);

      const counters = app.get(Counters);
      await forEach(() => counters.read(1));
      expect(counters.loads).toBe(3);
      const n = await user.run({ id: 1 }, () => counters.count(1));
      expect(await forEach(() => counters.read(1))).toEqual([n, n, n]);

      await user.run({ id: 3 }, () => byHand(() => (user.getStore()!.id = 4)));
      expect(await user.run({ id: 3 }, () => byHand(() => 3))).toBe(3);
    });

    it('is a Big where a type handler made one, on another instance too', async () => {
      const typeHandlers = { read: { decimal: (text: string) => new Big(text) } };
      const [one, other] = [await start({ ...shared(), typeHandlers }), await start(shared())];
      await one.cache.getOrLoad(
        'price',
        () => one.db.one(sql`select cast(1.25 as decimal(5, 2)) as price`),
        { ttlMs },
      );
      const hit = await other.cache.getOrLoad<object>('price', () => ({}), { ttlMs });
      expect(hit).toStrictEqual({ price: new Big('1.25') });
    });

    it('with staleMs may have expired, while one load replaces it, but is never invalidated', async () => {
      const { cache } = await start({});
      const read = (loader: () => unknown, staleMs = ttlMs) =>
        cache.getOrLoad('rate', loader, { ttlMs: 20, staleMs });
      await read(() => 1);
      await sleep(40);
      const next = latch<number>();
      const loader = jest.fn(() => next);
      expect([await read(loader), await read(loader), await read(loader)]).toEqual([1, 1, 1]);
      await eventually(() => loader.mock.calls.length > 0);
      expect(loader).toHaveBeenCalledTimes(1);

      await cache.invalidate(['rate']);
      expect(await read(() => 3)).toBe(3);
      next.open(2);
      await sleep(40);
      expect(await read(() => 4, 10)).not.toBe(2);
      await eventually(async () => (await read(() => 4, 10)) === 4);
      await sleep(60);
      expect(await read(() => 5, 10)).toBe(5);
      await expect(read(() => 6, -1)).rejects.toThrow(/staleMs/);
    });

    it('with staleMs outlasts the database', async () => {
      const proxy = await own(startProxy(database.url));
      const { db, cache } = await start(shared(), {}, proxy.url);
      const read = () =>
        cache.getOrLoad('n', () => db.scalar(sql`select count(*) from counters`), {
          ttlMs: 10,
          staleMs: ttlMs,
        });
      const before = await read();
      proxy.refuse(true);
      for (let tries = 0; tries < 5; tries++) expect(await sleep(20).then(read)).toBe(before);
      await cache.invalidate(['n']);
      await expect(read()).rejects.toThrow();
    });

    it("is nothing that was read in a query runner's open transaction", async () => {
      const { cache, dataSource } = await start({ adopt: true });
      const runner = dataSource.createQueryRunner();
      const ids = (from: Pick<typeof runner, 'query'>) =>
        from.query('select id from counters where id = 9');
      const read = (key: string, loader: () => unknown) => cache.getOrLoad(key, loader, { ttlMs });
      await runner.startTransaction();
      await runner.query('insert into counters values (9, 0)');
      expect(await read('own', () => ids(runner))).toEqual([{ id: 9 }]);
      // Whoever waits for such a load gets neither its value nor its failure.
      const [running, joined] = [latch(), latch()];
      const failing = read('shared', async () => {
        await ids(runner);
        running.open();
        await joined;
        throw new Error('It exists');
      });
      await running;
      const other = read('shared', () => 'none');
      await sleep(20).then(joined.open);
      const outcomes = await Promise.allSettled([failing, other]);
      await runner.rollbackTransaction().finally(() => runner.release());

      expect(await read('own', () => ids(dataSource))).toEqual([]);
      expect(outcomes).toMatchObject([{ status: 'rejected' }, { value: 'none' }]);
      await read('ended', () => dataSource.transaction(ids));
      expect(await read('ended', () => 'again')).toEqual([]);
    });

    it("is each provider's own, where their classes have one name", async () => {
      const classOf = (value: string) => {
        @Injectable()
        class Reports {
          constructor(@Inject('unit') private readonly unit: string) {}

          @Cached({ key: () => 'all', ttlMs, invalidatedBy: [onEvent(AllReset)] })
          async list() {
            return `${value} ${this.unit} ${++loads}`;
          }
        }
        return Reports;
      };
      const [admin, open] = [classOf('admin'), classOf('open')];
      const imports = (
        [
          [admin, 'kg'],
          [open, 'kg'],
          [open, 'lb'],
        ] as const
      ).map(([useClass, unit], at) => ({
        module: class {},
        providers: [
          { provide: `r${at}`, useClass },
          { provide: 'unit', useValue: unit },
        ],
      }));
      let loads = 0;
      const lists = async ({ app }: Instance) => {
        const found = [];
        for (const token of ['r0', 'r1', 'r2']) found.push(await app.get(token).list());
        return found;
      };
      const [one, other] = [
        await start({ redisUrl: redis.url }, { imports }),
        await start({ redisUrl: redis.url }, { imports }),
      ];
      expect(await lists(one)).toEqual(['admin kg 1', 'open kg 2', 'open lb 3']);
      expect(await lists(other)).toEqual(['admin kg 1', 'open kg 2', 'open lb 3']);
      await one.app.get(DomainEvents).publish(new AllReset());
      expect(await lists(other)).toEqual(['admin kg 4', 'open kg 5', 'open lb 6']);
    });

    it('is reported without its key, which may be a secret', async () => {
      const { app, cache } = await start({ cache: { verify: true } });
      for (const value of [1, 2]) await cache.getOrLoad('session:s3cret', () => value, { ttlMs });
      const { findings } = app.get(Diagnostics).report();
      expect(findings).toContainEqual(expect.objectContaining({ kind: 'stale_cache' }));
      expect(JSON.stringify(findings)).not.toContain('s3cret');
    });

    it('is compared under verify: a forgotten event is a finding, and a race is none', async () => {
      const { app, db } = await start({ cache: { verify: true } });
      const counters = app.get(Counters);
      const stale = () =>
        app
          .get(Diagnostics)
          .report()
          .findings.filter(({ kind }) => kind === 'stale_cache');
      await counters.read(1);
      const n = await counters.count(1);
      expect([await counters.read(1), await counters.read(1), stale()]).toEqual([n, n, []]);

      await db.execute(sql`update counters set n = n + 1`);
      counters.afterRead = () => ((counters.afterRead = () => {}), counters.count(1));
      await counters.read(1);
      expect(stale()).toEqual([]);

      const cached = await counters.read(1);
      await db.execute(sql`update counters set n = n + 1`);
      await db.execute(sql`delete from others`);
      expect(await counters.read(1)).toBe(cached);
      expect(stale()).toMatchObject([
        {
          operation: 'Counters.read',
          detail: expect.stringMatching(/since it was cached: \w+\.counters$/),
        },
      ]);
    });
  });
});
