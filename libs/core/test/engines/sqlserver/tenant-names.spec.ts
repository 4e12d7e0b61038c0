import fc from 'fast-check';
import { InvalidQueryError, sql, Tenants } from '../../../src';
import { qualify } from '../../../src/engines/sqlserver/tenant/qualify';
import { describeEngine, sqlserver } from '../../support/engines';
import { useLibrary } from '../../support/library';
import { describeWithScriptDom } from '../../support/script-dom';
import { prefixNames } from '../../support/script-dom/object-names';
import { writeBatch } from './t-sql-grammar';

describe("In a tenant's T-SQL", () => {
  // A ~ stands where the schema belongs.
  it.each([
    "select a.x, 'from s' from ~a join ~[b c] b on a.x = b.x, ~d with (nolock) -- from e",
    'select extract_x from (~a left join ~b on 1 = 1) cross apply ~f(a.x) y cross apply openjson(a.j) where x in (select x from ~c)',
    'with c (x) as (select x from ~a), d as (select x from c) select x from d union select x from ~e; select x from ~c',
    'insert ~a (x) output inserted.x into ~b (x) select x from #t, @v, dbo.c, sys.tables',
    'update t set x = 1 from ~a t join ~b on b.x = t.x',
    'update top (1) ~a set x = (select max(x) from ~b); delete ~c; delete t from ~d as t; truncate table ~e',
    'merge into ~a t using ~b s on t.x = s.x when matched then update set x = 1 when not matched then insert (x) values (1);',
    "select trim('x' from y), next value for ~s from ~a where a is distinct from b",
    'exec @r = ~p @a = 1; exec sp_getapplock @Resource = 1',
    'create table ~a (id int references ~b (id) on delete cascade on update no action); create index i on ~a (id); drop table if exists ~a, ~b',
    'create procedure ~p as begin declare c cursor for select x from ~a; fetch next from c into @x end',
    'create trigger ~t on ~a after insert, update as insert into ~b select x from inserted',
    "set identity_insert ~a on; select x into ~b from ~a where object_id('~a') is not null",
    'insert ~a select x from (merge ~t using ~s on 1 = 1 when matched then delete output deleted.x) x',
    'merge ~t using ~s on 1 = 1 when matched then delete output deleted.id;',
    'drop index ~t.ix, dbo.t.ix, ix on ~t',
    'update o set x = 1 from ~a, (select 1 as x) o',
    'delete o from ~t for system_time all o',
    'with c as (select x from ~c) select x from c where x = 1 (select x from ~c)',
    'select x from ~a o option (table hint (o, index (ix)), table hint (~a, nolock))',
    "exec sp_help '~orders'; exec sys.sp_spaceused @objname = N'~[a.b]'; exec sp_help 'dbo.a'; exec sp_help",
    "exec sp_rename '~a.x', 'y', 'COLUMN'; exec sp_rename @newname = 'b', @objname = '~a'; exec ~sp_mine 'a'",
    "exec sys.sp_sequence_get_range @sequence_name = N'~s', @range_size = 10, @range_first_value = @first output",
    "dbcc checkident ('~a', reseed, 0); select type_id('int'), type_id('~a'), object_id('tempdb..#t')",
    'create table ~a (id int) with (system_versioning = on (history_table = ~b)); update ~a set history_table = x',
    'create security policy ~p add filter predicate ~f(x) on ~a, add block predicate dbo.f(x) on ~b after insert',
    'alter schema archive transfer ~a',
  ])('%s', (text) =>
    expect(qualify(text.replaceAll('~', ''), 't1')).toBe(text.replaceAll('~', '[t1].')),
  );

  it.each([
    ["exec ('select 1 from a')", /Dynamic SQL/],
    ['exec sp_executesql @text', /sp_executesql/],
    ['exec @name', /Dynamic SQL/],
    ['exec sp_help @0', /without a name in quotes/],
    ["exec sp_columns 'a'", /sp_columns/],
    ['select x from db..a', /empty schema/],
    ["select x from openquery(s, 'select x from a')", /OPENQUERY/],
    ['update a set x = 1 from dbo.a', /no alias/],
    ['receive x from a', /cannot tell .* near "receive x"/],
    ['select x from a pivot b', /cannot tell/],
    ['select (x from a)', /cannot tell/],
    ['select x from\u00a0a', /cannot tell/],
    ['select 1efrom a', /cannot tell/],
    ['create schema s create table a (x int)', /cannot tell/],
  ])('%s is refused', (text, cause) => {
    expect(() => qualify(text, 't1')).toThrow(InvalidQueryError);
    expect(() => qualify(text, 't1')).toThrow(cause);
  });
});

const batches = (count: number) =>
  fc.sample(fc.infiniteStream(fc.noBias(fc.nat())), { seed: 1, numRuns: count }).map(writeBatch);

it("A tenant's batch that is cut short is qualified or refused, and nothing else", () => {
  for (const batch of batches(20)) {
    for (const { index } of batch.matchAll(/ /g)) {
      const text = batch.slice(0, index);
      let qualified = text;
      try {
        qualified = qualify(text, 't1');
      } catch (error) {
        expect(error).toBeInstanceOf(InvalidQueryError);
      }
      expect(qualified.replaceAll('[t1].', '')).toBe(text);
    }
  }
});

describeWithScriptDom("A tenant's schema", (parse) => {
  it('goes before exactly those names that are objects, in generated batches', () => {
    const all = batches(1000);
    const valid = parse(all, 160).flatMap(({ tree }, at) =>
      tree ? [{ text: all[at]!, tree }] : [],
    );
    expect(valid.length).toBeGreaterThan(all.length * 0.9);
    for (const { text, tree } of valid) {
      expect(qualify(text, 't1')).toBe(prefixNames(text, tree, '[t1].'));
    }
  });
});

describeEngine(sqlserver, "A tenant's name that is given as a value", (on) => {
  const library = useLibrary(on, { schema: ['create table only_shared (x int)'] });

  it("means the tenant's object", async () => {
    const { db, app } = library;
    const exists = (name: string) =>
      db.one(
        sql`select sign(object_id(${name})) as plain, sign(object_id('' + ${name})) as computed`,
      );
    await app.get(Tenants).create('acme', async () => {
      await db.execute(sql`create table own (x int)`);
      expect(await exists('own')).toEqual({ plain: 1, computed: 1 });
      expect(await exists('only_shared')).toEqual({ plain: null, computed: null });
      expect(await exists('dbo.only_shared')).toEqual({ plain: 1, computed: 1 });
      await db.call('sp_rename', {
        input: { objname: 'own', newname: 'renamed', objtype: 'OBJECT' },
      });
      expect(await db.all(sql`select x from renamed`)).toEqual([]);
    });
  });
});
