import { sql } from '../../src';
import { describeEngine, postgres } from '../support/engines';
import { useLibrary } from '../support/library';
import { misfits, readerOf, shape } from './fixtures';

describeEngine(postgres, 'Reading a query', (on) => {
  const library = useLibrary(on, {
    schema: [
      "create type mood as enum ('ok', 'bad')",
      'create domain document as jsonb',
      `create table a (id int primary key, n int, output text, at timestamptz not null default 'infinity',
         made timestamptz default now(), twice int generated always as (nullif(id, id)) stored)`,
      'create table b (id int primary key, x int not null, mood mood, tags text[] not null, grid int[][], data document not null)',
      'create table cleared (id int, n int)',
      "create function clear() returns trigger language plpgsql as 'begin new.n = null; return new; end'",
      'create trigger clear before insert or update on cleared for each row execute function clear()',
      'create table stamped (n int, at timestamptz)',
      "create function stamp() returns trigger language plpgsql as 'BEGIN NEW.at := now(); RETURN NEW; END;'",
      'create trigger stamp before insert on stamped for each row execute function stamp()',
      "create function pairs() returns table (p int, q text) language sql as 'select 1, null'",
      'create table parent (id int not null no inherit)',
      'create table child () inherits (parent)',
      'create view joined as select a.id, b.x, count(*) over () as total from a left join b using (id)',
      'insert into a (id, n) values (1, 1), (2, null)',
      "insert into b values (1, 5, 'ok', '{a,NULL}', '{{1},{2}}', 'null'), (3, 6, null, '{}', null, '1')",
      'insert into cleared values (1, 1)',
      'insert into child values (null)',
    ],
  });
  const read = readerOf(library);
  const rowsOf = async (text: string, values = {}) => {
    let rows: any[] = [];
    const undone = library.transactions.run(async () => {
      rows = await library.db.all(sql.text(text, values));
      throw new Error('undo');
    });
    await expect(undone).rejects.toThrow('undo');
    return rows;
  };

  it.each([
    ['select array_agg(b.x) as xs from a left join b on b.id = a.id group by a.id', 'xs<?>'],
    [
      'select array_agg(b.x) filter (where b.id is not null) as xs, array_remove(array_agg(b.x), null) as ys from a left join b using (id) group by a.id',
      'xs?<> ys<>',
    ],
    [
      "select coalesce(array_agg(x order by x), '{}') as xs, array(select n from a) as ns, array[1, 2] as c from b",
      'xs<> ns<?> c<>',
    ],
    [
      'select tags, grid, array_agg(array[x, id]) as pairs from b group by id',
      'tags<?> grid?<<?>> pairs<<>>',
    ],
    [
      "select array['a'] || case when n = 1 then 'b' end as t, array['a'] || null::text as u, array['a'] || 'b'::text as v from a",
      't?<?> u?<?> v<>',
    ],
    ['select grid[1:1] as g from b', 'g?<<?>>'],
    ['select * from joined', 'id x? total'],
    [
      'select * from a right join (select id, x from b) b using (id)',
      'id n? output? at? made? twice? x',
    ],
    ['select id from a natural full join b', 'id'],
    ['select a.id, f.* from a, pairs() f', 'id p? q?'],
    ['select (pairs()).*', 'p? q?'],
    [
      'select * from unnest(array[1, 2]) with ordinality u (v, place), generate_series(1, 2) g',
      'v place g',
    ],
    ['select generate_series(1, 2) as g, generate_series(1, 3) as h', 'g? h?'],
    [
      'with recursive r (i, j, k) as (select 1, 1, 1 union all select i + 1, k, null from r where i < 4) select * from r',
      'i j? k?',
    ],
    [
      'select s.n from a left join lateral (select count(*) as n from b where b.id = a.id) s on true',
      'n',
    ],
    [
      "select id, coalesce(at::text, 'all') as at, sum(id) from a group by rollup (id, at)",
      'id? at sum?',
    ],
    ['select coalesce(n, 0) as n from a group by rollup (1)', 'n?'],
    ['select (select count(a.id) from b where false) as n from a', 'n?'],
    [
      "select data::int as i, (output is json) as j, row(n, 1) = row(1, 1) as r, substring('a' from 'b') as s from a, b",
      'i? j? r? s?',
    ],
    [
      "select extract(year from at) as y, extract(month from at) as m, to_char(at, 'MM') as t from a",
      'y m? t?',
    ],
    ['select data as "o.data", data as "o.copy" from b', 'o?{data copy}'],
    ["select '1 2'::int2vector as v, array[box '(1,1),(0,0)'] as boxes", 'v boxes'],
    ['select id from parent', 'id?'],
    [
      'with c as (select (a.id), cast(n as text), count(*) over () from a) select * from c union select * from c',
      'id n? count',
    ],
    ['insert into stamped values (1, now()) returning *', 'n at'],
    ['select array_fill(1, array[1, 1]) as grid', 'grid?<>'],
    ['select n, max(output) as o from a group by n having n > 0', 'n o?'],
    ['select n from a group by n having n > 0 or count(*) > 0', 'n?'],
    ['select generate_series(1, 2)::text as g', 'g'],
    ['select generate_series(1, 2)::int + null as g', 'g?'],
    ['select unnest(tags)::text as t from b', 't?'],
    ["select pg_catalog.count(*) as n, array_append(null::text[], 'a') as t from a", 'n t<?>'],
    ['insert into a (id, n) values (7, 1) returning *', 'id n output? at made twice?'],
    [
      'insert into a (id, n) values (1, 1) on conflict (id) do update set n = null returning n, made',
      'n? made?',
    ],
    ["update a set n = null, output = 'x' where n = 1 returning n, output", 'n? output'],
    ['update a set id = 9 where n = 1 returning n', 'n'],
    ['update cleared set id = 1 where n = 1 returning n', 'n?'],
    ['insert into cleared values (1, 1) returning n', 'n?'],
    ['delete from b using a where a.n = b.id returning a.n, b.x', 'n x'],
    [
      'merge into a using b on a.id = b.id when not matched by source then delete returning a.id, b.x',
      'id x?',
    ],
  ])('gives %s the types that its rows have', async (text, expected) => {
    const query = await read(text);
    expect(shape(query.fields)).toBe(expected);
    expect((await rowsOf(query.text)).flatMap((row) => misfits(row, query.fields))).toEqual([]);
  });

  it.each([
    ['update a set n = 1 where id = @id', 'update a set n = 1 where id = :id'],
    ['update a set n=@n::int where id=@id', 'update a set n=:n::int where id=:id'],
    [
      "select @ -5 as a, '@id' as b, tags @> tags as c, tags<@tags as d, @(x) as e from b -- @x",
      "select @ -5 as a, '@id' as b, tags @> tags as c, tags<@tags as d, @(x) as e from b",
    ],
    [
      "select to_tsvector('a')@@to_tsquery('a') as a",
      "select to_tsvector('a')@@to_tsquery('a') as a",
    ],
    [
      "select x from b where id = sqlc.arg('id') limit sqlc.arg(size)",
      'select x from b where id = :id limit :size',
    ],
    [
      'select n from a where a.id = any($2) and made between $1 and $3 limit $4',
      'select n from a where a.id = any(:id) and made between :made and :made2 limit :limit',
    ],
    [
      'insert into a (id, output) values ($1, lower($2))',
      'insert into a (id, output) values (:id, lower(:output))',
    ],
    ['select tags[1:$1] as t from b', 'select tags[1: :param1] as t from b'],
    [
      'select n from a where id = :id! and n != :n and :n!=2',
      'select n from a where id = :id and n != :n and :n!=2',
    ],
    ['/*+ SeqScan(a) */ -- @returns one\nselect n from a', '/*+ SeqScan(a) */ select n from a'],
  ])('reads the parameters of %s', async (text, expected) =>
    expect((await read(text)).text).toBe(expected),
  );

  it.each(['@ id', '@"id"', '@0'])('refuses %s, which would be an absolute value', (marker) =>
    expect(read(`update a set n = 1\nwhere id = ${marker}`)).rejects.toThrow(
      /^q.sql:2: write @name/,
    ),
  );

  it.each([
    ['update b set x = v.x::int from (values :r) v (k, x) where id = v.k::int returning id', '1'],
    ['select id from b where (id, x) in (:r!)', 1],
  ])("types and sends pgtyped's rows in %s", async (text, k) => {
    const query = await read(`/* @name Q\n @param r -> ((\n k,\n x\n )...) */ ${text}`);
    const types = query.parameters[0]!.columns!.map(({ name, declared }) => [name, declared]);
    expect(types).toEqual([
      ['k', k === 1 ? 'integer' : 'text'],
      ['x', 'integer'],
    ]);
    const r = sql.rows([{ k, x: 5 }], Object.fromEntries(types));
    expect(await rowsOf(query.text, { r })).toEqual([{ id: 1 }]);
  });

  it('refuses COPY, whose function could never run', () =>
    expect(read('-- Doc\ncopy a from stdin')).rejects.toThrow(/^q.sql:2: .*BulkService/));

  it.each([
    ['update a set (n, id) = (:a, :b)', 'a? b'],
    ['update a set (n, id) = row(:a::int, :b)', 'a? b'],
    ['insert into a (id) values (:a) on conflict (id) do update set n = :b', 'a b?'],
    [
      'merge into a using (select :a::int as id, :b::int as n) s on a.id = s.id when matched then update set n = s.n, output = :c when not matched then insert (id, n) values (s.id, s.n)',
      'a b? c?',
    ],
    ['with v (i, j) as (values (:a::int, :b::int)) insert into a (id, n) select * from v', 'a b?'],
  ])('lets NULL into a nullable column in %s', async (text, expected) => {
    const { parameters } = await read(text);
    expect(parameters.map(({ name, nullable }) => name + (nullable ? '?' : '')).join(' ')).toBe(
      expected,
    );
  });

  it.each([
    ['-- @param v? date\nselect id from a where :v is null or made >= :v', '2000-01-01', 2],
    ['-- @param v? text\nselect id from b where :v is null or mood = :v', 'ok', 1],
    ['select id from b where :v is null or x = :v', 5, 1],
    ['-- @param v? boolean\nselect id from a where :v is null', null, 2],
    ['-- @param v decimal\nselect id from b where x > :v', '5.5', 1],
    ['-- @param v integer\nselect id from a where id = :v + :v', 1, 1],
    ['-- @param v date\nselect id from a where made > :v + 1', '2000-01-01', 2],
  ])('tells the server the type in %j', async (text, v, count) =>
    expect(await rowsOf((await read(text)).text, { v })).toHaveLength(count),
  );
});
