import { Column, Entity, PrimaryColumn } from 'typeorm';
import { BulkService, PoolTimeoutError, sql } from '../../../src';
import { describeEngine, sqlserver } from '../../support/engines';
import { createLibrary } from '../../support/library';
import { Note, useNotes } from '../../support/notes';

@Entity('oddments')
class Oddment {
  @PrimaryColumn('int') id!: number;
  @Column('sql_variant', { nullable: true }) anything?: unknown;
  // As the catalog has it, and so a generated entity.
  @Column('datetime2', { default: () => '(getdate())' }) seen?: Date;
}

describeEngine(sqlserver, 'What is sent to SQL Server', (on) => {
  const library = useNotes(on, {
    entities: [Oddment],
    schema: [
      `create table oddments (id int primary key, anything sql_variant null,
         seen datetime2 not null default '2001-01-01')`,
      'create table numbers (n int)',
      'create table moments (plain datetime2 null, zoned datetimeoffset null)',
      'create type moment_rows as table (plain datetime2, zoned datetimeoffset)',
      'create procedure echo @plain datetime2, @old datetime, @back datetimeoffset output as set @back = case when @plain = @old then @plain end',
      "create procedure add_note as begin select n from numbers; insert into notes (title) values ('a'), ('a') end",
    ],
  });
  const bulk = () => library.app.get(BulkService);
  const rows = (count: number) => Array.from({ length: count }, (_, n) => `(${n})`).join(', ');
  beforeEach(() => library.db.execute(sql`delete from oddments; delete from numbers`));

  it("finds a row by a streamed query builder's options", async () => {
    await library.add('a');
    const builder = library.transactions.manager.createQueryBuilder(Note, 'n');
    const stream = await builder.setFindOptions({ where: { title: 'a' } }).stream();
    expect(await stream.toArray()).toMatchObject([{ n_title: 'a' }]);
  });

  it.each([
    'DELETE FROM numbers; INSERT INTO numbers (n) VALUES ~',
    'IF NOT EXISTS (SELECT 1 FROM numbers) INSERT INTO numbers (n) VALUES ~',
    'INSERT INTO numbers (n) VALUES ~; DELETE FROM numbers WHERE n = (SELECT MAX(n) FROM numbers) AND n < 1000',
  ])('runs a script once or not at all, however long its insert: %s', async (text) => {
    const ran = await library.transactions.manager.query(text.replace('~', rows(1500))).then(
      () => true,
      // Microsoft's server takes 1,000 rows.
      (error) => void expect(error.databaseCode).toBe('10738'),
    );
    expect(await library.db.scalar(sql`select count(*) from numbers`)).toBe(ran ? 1500 : 0);
  });

  it('keeps the rows of a temporary table that a statement makes only if it is missing', () =>
    library.transactions.run(async () => {
      for (const n of [1, 2]) {
        await library.db.execute(sql`
          if object_id('tempdb..#seen') is null create table #seen (n int);
          insert into #seen values (${n})`);
      }
      expect(await library.db.all(sql`select n from #seen order by n`)).toEqual([
        { n: 1 },
        { n: 2 },
      ]);
    }));

  it('lets a procedure finish, and tells of its failure, when its stream is left early', async () => {
    await library.db.execute(sql`
      insert into numbers select cast([value] as int) from openjson(${JSON.stringify([...Array(30_000).keys()])})`);
    const first = async () => {
      for await (const row of library.db.stream(sql`exec add_note`)) return row;
    };
    await expect(library.transactions.run(first)).rejects.toThrow(/ux_title/);
  });

  it.each([
    ['1.5', 'decimal(38, 0)'],
    ['-0.1234567890123456789012', 'decimal(38, 18)'],
  ])('does not round %s to a %s', async (value, type) => {
    const typed = sql.typed(value, type);
    expect(await library.db.scalar(sql`select cast(${typed} as varchar(50))`)).toBe(value);
  });

  it("takes PostgreSQL's timestamptz for an instant, whatever column it meets", async () => {
    const { db } = library;
    const [text, time] = ['2024-03-01T12:00:00+02:00', new Date('2024-03-01T10:00Z')];
    const typed = sql.typed(text, 'timestamptz');
    const types = { plain: 'timestamptz', zoned: 'timestamptz' };
    await db.execute(sql`
      insert into moments values (${typed}, ${typed});
      insert into moments select * from ${sql.rows([[text, text]], types)} as t;
      insert into moments select * from ${sql.table('moment_rows', types, [[text, text]])}`);
    expect(
      await db.all(sql`
        select * from moments where plain = ${typed} and zoned in (${sql.list([text], 'timestamptz')})`),
    ).toEqual(Array(3).fill({ plain: time, zoned: time }));
    const call = { input: { plain: typed, old: typed }, output: { back: 'timestamptz' } };
    expect((await db.call('echo', call)).output).toEqual({ back: time });
    // Under local timestamps, only this type is neither written nor read as a wall clock.
    expect(
      await db.scalar(sql`select cast(sql_variant_property(${typed}, 'BaseType') as varchar(20))`),
    ).toBe('datetimeoffset');
  });

  it('stamps in UTC for a default in parentheses', async () => {
    await library.transactions.manager.insert(Oddment, { id: 1 });
    await bulk().insert(Oddment, [{ id: 2 }]);
    const recent = new Date(Date.now() - 600_000);
    expect(await library.db.scalar(sql`select count(*) from oddments where seen > ${recent}`)).toBe(
      2,
    );
  });

  it('keeps the type of what is loaded into a sql_variant, or refuses a mix', async () => {
    const load = (...values: unknown[]) =>
      bulk().insert(
        Oddment,
        values.map((anything, id) => ({ id, anything })),
      );
    await expect(load(7, '7')).rejects.toThrow(/one type at a time/);
    await load(7, null);
    expect(await library.db.all(sql`select anything from oddments order by id`)).toEqual([
      { anything: 7 },
      { anything: null },
    ]);
  });

  it("says that the pool is full when the driver's own limit ends the wait", async () => {
    const { app, db, transactions } = await createLibrary(library.url, {
      orm: { pool: { max: 1 } },
    });
    library.beforeDrop(() => app.close());
    await transactions.run(async () => {
      await db.scalar(sql`select 1`);
      (transactions.manager.connection.driver as any).master.pool.acquireTimeoutMillis = 50;
      const waiting = transactions.run(() => db.scalar(sql`select 1`), {
        propagation: 'notSupported',
      });
      await expect(waiting).rejects.toThrow(PoolTimeoutError);
      await expect(waiting).rejects.toThrow(/acquireTimeoutMillis/);
    });
  });
});
