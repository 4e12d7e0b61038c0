import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSource, QueryRunner } from 'typeorm';
import { repeat } from '../../engines/postgres/support';
import { createAdopted, Task, useAdopted } from '../../support/adopted';
import { describeEngine, postgres } from '../../support/engines';

const INSERT = 'insert into tasks (title) values ($1)';

const codeOf = (work: Promise<unknown>) =>
  work.then(
    () => 'ok',
    (error) => error.code ?? error.message,
  );

/** No answer can come meanwhile, since the event loop stands still. */
const untilSent = () => repeat(200, async () => {});

describeEngine(postgres, 'Under adopt, what is prepared or held back does not show', (on) => {
  const host = useAdopted(on);
  const elsewhere = (text: string) => (host.dataSource.driver as any).master.query(text);

  type Scene = (runner: QueryRunner, source: DataSource) => Promise<unknown>;

  /** Plays it bare and adopted, each on one connection with these options of pg's. */
  async function expectBoth(scene: Scene, expected: unknown, extra: object = {}) {
    const seen = [];
    for (const tandem of [false, {}] as const) {
      await elsewhere('delete from tasks');
      const orm = { extra: { max: 1, ...extra } };
      const { app, dataSource } = await createAdopted(host.url, { tandem, orm });
      try {
        const outcome = await scene(dataSource.createQueryRunner(), dataSource);
        seen.push([outcome, await host.titles()]);
      } finally {
        await app.close();
      }
    }
    expect(seen).toEqual([expected, expected]);
  }

  const add = (runner: QueryRunner, title: string, stars: unknown = 0) =>
    runner.manager.insert(Task, { title, stars: stars as number });
  let columns = 0;
  const migrate = () => elsewhere(`alter table tasks add extra_${++columns} int`);

  it('in the order of statements that are sent at once, after a migration', () =>
    expectBoth(
      async (runner) => {
        await add(runner, 'a');
        await migrate();
        const sent = add(runner, 'b');
        await untilSent();
        await Promise.all([sent, runner.query("update tasks set title = title || '!'")]);
      },
      [undefined, ['a!', 'b!']],
    ));

  it('in a transaction begun by hand, after a migration', () =>
    expectBoth(
      async (runner) => {
        await add(runner, 'a');
        await migrate();
        await runner.query('START TRANSACTION');
        const codes = await Promise.all(['b', 'c'].map((title) => codeOf(add(runner, title))));
        await runner.query('COMMIT');
        return codes;
      },
      [
        ['ok', 'ok'],
        ['a', 'b', 'c'],
      ],
    ));

  it('in the order of a read whose plan is looked at', () =>
    expectBoth(
      async (runner) => {
        const counts = [];
        for (let round = 0; round < 25; round++) {
          const [[{ n }]] = await Promise.all([
            runner.query('select count(*)::int as n from tasks where stars = $1', [0]),
            runner.query("insert into tasks (title) values ('a')"),
          ]);
          counts.push(n);
          await runner.query('delete from tasks');
        }
        return counts.filter(Boolean);
      },
      [[], []],
    ));

  it("in the next holder's transaction, when a runner is released before its statements end", () =>
    expectBoth(
      async (runner, source) => {
        await add(runner, 'a');
        const sent = [codeOf(add(runner, 'b', 'many')), codeOf(add(runner, 'c'))];
        await untilSent();
        await runner.release();
        const next = codeOf(source.transaction((manager) => manager.query(INSERT, ['d'])));
        return Promise.all([...sent, next]);
      },
      [
        ['22P02', 'ok', 'ok'],
        ['a', 'c', 'd'],
      ],
    ));

  it("after pg's query_timeout", () =>
    expectBoth(
      async (runner) => {
        const notices: unknown[] = [];
        (await runner.connect()).on('notice', ({ message }: Error) => notices.push(message));
        await runner.startTransaction();
        const code = await codeOf(runner.query('select pg_sleep($1)', [0.9]));
        await sleep(800);
        await runner.query(INSERT, ['a']);
        await runner.commitTransaction();
        return [code, notices];
      },
      [['Query read timeout', []], ['a']],
      { query_timeout: 300 },
    ));

  it('under fake timers', () =>
    expectBoth(
      async (runner) => {
        await runner.connect();
        await runner.startTransaction();
        jest.useFakeTimers({ doNotFake: ['nextTick'] });
        try {
          await runner.query(INSERT, ['a']);
          await runner.commitTransaction();
          await runner.query(INSERT, ['b']);
          await runner.startTransaction();
          const timers = jest.getTimerCount();
          await sleep(100);
          const [{ begun }] = await runner.query('select clock_timestamp() - now() > $1 as begun', [
            '50 ms',
          ]);
          await runner.rollbackTransaction();
          return [timers, begun];
        } finally {
          jest.useRealTimers();
        }
      },
      [
        [0, true],
        ['a', 'b'],
      ],
    ));

  it("with pg's option binary", () =>
    expectBoth(
      // As text it is a string. Which number it is depends on pg's version.
      async (runner) =>
        typeof (await runner.query('select 1.5::numeric as n where 1 = $1', [1]))[0].n,
      ['number', []],
      { binary: true },
    ));

  it("with pg's query object", () =>
    expectBoth(
      async (runner) => (await runner.query({ text: 'select 1 as n' } as never, [], true)).records,
      [[{ n: 1 }], []],
    ));

  it("in a read of 'now'", () =>
    expectBoth(
      async (runner) => {
        const times = new Set<string>();
        await repeat(3, async () => {
          const [{ at }] = await runner.query(
            "select 'now'::timestamptz::text as at where $1",
            [1],
          );
          times.add(at);
        });
        return times.size;
      },
      [3, []],
    ));

  it('in a literal time, when the session changes its zone', () =>
    expectBoth(
      async (runner) => {
        const hours = [];
        for (const zone of ['UTC', 'Asia/Tokyo']) {
          await runner.query(`set time zone '${zone}'`);
          const text = "select '2024-03-01 12:00'::timestamptz as at where $1";
          hours.push((await runner.query(text, [true]))[0].at.getUTCHours());
        }
        return hours;
      },
      [[12, 3], []],
    ));

  it('after a migration, where errors list their parameters', () =>
    expectBoth(
      async (runner) => {
        const read = () => runner.query('select * from tasks where id = $1', [0]);
        await read();
        await add(runner, 'a');
        await migrate();
        const first = await codeOf(read());
        await add(runner, 'b');
        await migrate();
        return [first, await codeOf(add(runner, 'c'))];
      },
      [
        ['ok', 'ok'],
        ['a', 'b', 'c'],
      ],
      { options: '-c log_parameter_max_length_on_error=64' },
    ));

  it('when a function changes the search path within a transaction', async () => {
    await elsewhere(`
      create schema other; create table other.tasks (like tasks including all, more int);
      create function enter(name text) returns text language sql
        as $$ select set_config('search_path', name, true) $$`);
    await expectBoth(
      (runner) =>
        runner.manager.transaction(async () => {
          await add(runner, 'a');
          await runner.query('select enter($1)', ['other']);
          const code = await codeOf(add(runner, 'b'));
          await runner.query('delete from tasks');
          return code;
        }),
      ['ok', ['a']],
    );
  });
});
