import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DESCRIBER } from '../../src/contract/describer';
import { generateQueries } from '../../src/codegen/queries/generate-queries';
import { readerOf, shape } from '../query-files/fixtures';
import { describeEngines, exceptOnBabelfish } from '../support/engines';
import { compile, useProjects } from '../support/generated';
import { useLibrary } from '../support/library';

describeEngines('Typed queries', (on) => {
  const library = useLibrary(on, {
    tandem: { naming: (name) => name.toUpperCase() },
    schema: [
      'create table teams (id int primary key, code varchar(10) not null, motto varchar(50) null)',
      'create table people (id int primary key, team_id int null, name varchar(50) not null, born date null, pay decimal(9, 2) not null)',
      'create table pets (id int primary key, owner_id int not null, name varchar(50) not null)',
      "insert into teams values (1, 'red', null), (2, 'blue', 'go')",
      "insert into people values (1, 1, 'A', '2000-01-01', 1.5), (2, 1, 'B', null, 2)",
      ...on.pick({
        postgres: [
          "create type mood as enum ('ok', 'it''s bad')",
          'create table odd (mood mood not null, tags text[], data jsonb)',
        ],
        sqlserver: [],
      }),
    ],
  });
  const project = useProjects();
  const read = readerOf(library);
  const generate = (folder: string, check = false) =>
    generateQueries(library.app.get(DESCRIBER), { in: folder, out: join(folder, 'out'), check });

  it.each([
    ['select id, motto, t.code as short_code from teams t', 'id motto? shortCode'],
    ['select p.name, t.code from people p left join teams t on t.id = p.team_id', 'name code?'],
    [
      'select p.name, t.code from people p right outer join teams t on t.id = p.team_id',
      'name? code',
    ],
    ['select p.name, t.code from people p full join teams t on t.id = p.team_id', 'name? code?'],
    ['select p.name, t.code from (people p cross join pets x), teams t', 'name code'],
    [
      'select t.code as "team.code", t.motto as "team.motto" from people p left join teams t on t.id = p.team_id',
      'team?{code motto?}',
    ],
    [
      `select t.id, p.id as "people[].id", p.name as "people[].name", x.id as "people[].pets[].id", x.name as "people[].pets[].name"
       from teams t left join people p on p.team_id = t.id left join pets x on x.owner_id = p.id`,
      'id people[id name pets[id name]]',
    ],
    [
      'select count(*) as n, sum(pay) as total, coalesce(max(pay), 0) as most from people',
      'n total? most',
    ],
    [
      'select team_id, sum(pay) as total, min(born) as eldest from people group by team_id having count(*) > 0',
      'teamId? total eldest?',
    ],
    [
      'select id + 1 as a, id + team_id as b, nullif(id, 1) as c, upper(name) as d, cast(pay as int) as e from people',
      'a b? c? d e',
    ],
    [
      "select case when id = 1 then 'a' else name end as a, case when id = 1 then 'a' end as b from people",
      'a b?',
    ],
    [
      'select (select count(*) from pets) as a, (select max(id) from pets) as b, (select id from pets where id = 1) as c',
      'a b? c?',
    ],
    [
      'select c.n, s.id from (select id, motto from teams) c (m, n), (select * from pets) s',
      'n? id',
    ],
    ['select id, code from teams union all select id, motto from teams', 'id code?'],
    [
      'select distinct row_number() over (order by id) as place, lag(id) over (order by id) as previous from teams',
      'place previous?',
    ],
    ['select * from teams', 'id code motto?'],
    [
      'select t.*, x.* from teams t left join pets x on x.id = t.id',
      'id code motto? id2? ownerId? name?',
    ],
    [
      'select * from teams t, pets union all select t.*, x.* from teams t, pets x',
      'id code motto? id2 ownerId name',
    ],
    ['select p.id, t.id, p.id + 1 from people p, teams t', 'id id2 column3'],
    [
      'select t.id, p.id as p, x.id as x from teams t left join people p cross join pets x on p.id = t.id',
      'id p? x?',
    ],
    [
      'select t.id, p.id as p, x.id as x from teams t join people p right join pets x on x.id = p.id on t.id = x.id',
      'id p? x',
    ],
    [
      'select t.code, p.born from people p left join teams t on t.id = p.team_id where t.motto like :a and born is not null',
      'code born',
    ],
    ['select born, team_id from people where born is not null or team_id = 1', 'born? teamId?'],
    [
      'select team_id from people where id = 1 and team_id not in (select id from teams)',
      'teamId?',
    ],
    [
      'select p.team_id, coalesce(p.id, t.id) as a from people p full join teams t on t.id = p.team_id',
      'teamId? a',
    ],
    [
      "select case when motto is null then '' else motto end as a, cast(:a as int) as b from teams",
      'a b',
    ],
    [
      'select (select p.team_id + count(*) from teams t where t.id = p.team_id) as a from people p',
      'a?',
    ],
    [
      'select sum(pay) over (order by id) as a, sum(pay) over (order by id rows between 2 preceding and 1 preceding) as b from people',
      'a b?',
    ],
    ['select v.a, v.b from (values (1, 1), (2, null)) v (a, b)', 'a b?'],
    [
      'select sqlc.embed(t), p.name from people p left join teams t on t.id = p.team_id',
      't?{id code motto?} name',
    ],
    ['/* @name A */ select motto as "motto!", id as "id?" from teams', 'motto? id?'],
    ['-- @column motto not null\n-- @column id nullable\nselect id, motto from teams', 'id? motto'],
    ['-- @column id nullable\n-- @column id as 1 | 2\nselect id from teams', 'id?'],
    [
      '-- @keys code\n-- @keys people[].name\nselect t.code, p.name as "people[].name" from teams t, people p',
      'code people[name]',
    ],
  ])('knows what can be NULL in %s', async (text, expected) =>
    expect(shape((await read(text)).fields)).toBe(expected),
  );

  it.each([
    [
      'select id from people where born between :a and :b and name like :c and id in (:d)',
      'date date text integer[]',
    ],
    [
      'select id from people where pay > :a or lower(name) = lower(:b) order by id offset :c rows',
      `decimal text ${on.pick({ postgres: 'bigint', sqlserver: 'integer' })}`,
    ],
    [
      'select cast(:a as date) as a, case when id = :b then name else :c end as b from people',
      'date integer text',
    ],
    [
      'insert into people (id, name, born, pay) values (:a, :b, :c, :d)',
      'integer text date? decimal',
    ],
    [
      'insert into pets (id, owner_id, name) select id, id, :a from people where id = :b',
      'text integer',
    ],
    [
      'update people set born = :a, pay = pay + :b where team_id in (select id from teams where code = :c)',
      'date? decimal text',
    ],
    ['delete from pets where owner_id = :a', 'integer'],
    [
      'update people set born = cast(:a as date), name = coalesce(:b, name), team_id = (:c)',
      'date? text? integer?',
    ],
    [
      'insert into people (id, name, born, pay) select :a, name, :b, pay from people',
      'integer date?',
    ],
    ['select id from people where born = :a or :a is null', 'date?'],
    [
      'update people set born = :a! where team_id = sqlc.narg(b) and id in (sqlc.slice(c))',
      'date integer? integer[]',
    ],
  ])('knows the parameters of %s', async (text, expected) => {
    const { parameters } = await read(text);
    expect(
      parameters
        .map(
          ({ type, isList, nullable }) => `${type.kind}${isList ? '[]' : ''}${nullable ? '?' : ''}`,
        )
        .join(' '),
    ).toBe(expected);
  });

  it.each([
    ['-- Doc\n\nselect id,\n  nmae\nfrom people', /^q.sql:4: .*nmae/],
    ['select id\nfrom poeple', /^q.sql:2: .*poeple/],
    [
      'select p.id as a,\n t.id as a from people p, teams t',
      on.pick({ postgres: /^q.sql:2: .*same name/, sqlserver: /same name|more than once/ }),
    ],
    ['/* Doc\n*/ select\n* from people\nwhere nmae = @name', /^q.sql:4: .*nmae/],
    ['-- @cache soon\nselect 1 as a', /^q.sql:1: write @cache 30s/],
    ['-- @cache 5s\ndelete from pets', /only reads/],
    ['-- @page id\ndelete from pets', /must be one SELECT/],
    ['-- name: A :two\nselect 1 as a', /write :one, :many or :exec/],
    ['/* @returns two */ select 1 as a', /write @returns many/],
    ['-- @param r rows(a)\nselect a from :r as t', /^q.sql:1: give a a type/],
    ['-- Doc\n-- @param r rows(a nothing)\nselect a from :r as t', /^q.sql:2: .*nothing/],
    ['select name, id as "a[].id" from people', /^q.sql:1: Nothing identifies.*@keys/],
    ['select id from people\nwhere :a is null', /^q.sql:2: .*:a/],
    ['select id\n-- @returns one\nfrom people', /^q.sql:2: move @returns above/],
    ['select id from people;\n-- @cache 5s', /^q.sql:2: move @cache above/],
    ['-- only a comment', /^q.sql:1: .*no statement/],
    ['-- Doc\n-- @retruns one\nselect 1 as a', /^q.sql:2: @retruns is none of/],
    ['-- @returns two\nselect 1 as a', /write @returns many/],
    ['-- @returns one\ndelete from pets', /gives columns/],
    ['-- @param b integer\nselect 1 as a', /no parameter :b/],
    [
      '-- @param a integer = ten\nselect id from pets where id = :a',
      /default must be a 32-bit integer/,
    ],
    ['-- @column b not null\nselect 1 as a', /no column b/],
    ['-- @page b\nselect 1 as a', /no column b/],
  ])('names the line and cause in %j', (text, message) =>
    expect(read(text)).rejects.toThrow(message),
  );

  it('adds up what several lines say of one parameter', async () => {
    const header = '-- @param n 1..5\n-- @param n integer = 2\n';
    const { parameters } = await read(`${header}select id from pets where id = :n`);
    expect(parameters).toMatchObject([{ range: [1, 5], fallback: 2 }]);
  });

  it('declares on SQL Server what would otherwise be rounded or converted', async () => {
    const { parameters } = await read(
      'select id from people where pay > :a and name = :b and id = :c',
    );
    expect(parameters.map(({ declareAs }) => declareAs)).toEqual(
      on.pick({
        postgres: [undefined, undefined, undefined],
        sqlserver: ['decimal(18,4)', 'varchar(8000)', undefined],
      }),
    );
  });

  exceptOnBabelfish(on)(
    'reads WITH, and what a write gives back (Babelfish describes only SELECT)',
    async () => {
      const common = 'with c (n, m) as (select id, motto from teams) select c.n, c.m from c';
      const write = on.pick({
        postgres: 'update teams set code = :code returning id, motto',
        sqlserver: 'update teams set code = :code output inserted.id, inserted.motto',
      });
      expect([shape((await read(common)).fields), shape((await read(write)).fields)]).toEqual([
        'n m?',
        'id motto?',
      ]);
    },
  );

  it('writes functions that compile and run, whatever naming the module has', async () => {
    const folder = project({
      'teams/team-by-code.sql': Buffer.from(
        '\uFEFF-- A team */ with its people.\r\n-- @returns maybeOne\r\n-- @param code = red\r\nselect t.id, \'`${x}\\\' as odd, p.name as "people[].name"\r\nfrom teams t left join people p on p.team_id = t.id where t.code = :code order by p.id;\r\n',
        'utf16le',
      ),
      'Count People.sql':
        '-- @returns scalar\n-- @param born? date\nselect cast(count(*) as int) from people where id in (:ids) and (born = :born or :born is null)',
      'delete.sql': '-- @name rename\nupdate teams set motto = :motto where id = :id',
      'names.sql': '-- @page name desc\nselect name from people',
      'add-pet.postgres.sql':
        '-- @returns one\ninsert into pets values (:id, 1, :name) returning id, name',
      'add-pet.sqlserver.sql':
        '-- @returns one\n-- @param name varchar(50)\nselect id, name from people where id = :id and name = :name',
      ...on.pick<object>({
        postgres: {
          'odd.sql': 'insert into odd values (:mood, :tags, :data) returning mood, tags, data',
        },
        sqlserver: {},
      }),
    });
    await generate(folder);
    const out = join(folder, 'out');
    writeFileSync(
      join(out, 'use.ts'),
      `import { addPet, rename, teamByCode } from './index.js';
       export async function use(db: never) {
         const team = await teamByCode(db);
         // @ts-expect-error It may be null.
         team.id;
         // @ts-expect-error It has no such column.
         team?.motto;
         // @ts-expect-error It takes text.
         await teamByCode(db, { code: 1 });
         await teamByCode(db, {}, { cache: { ttlMs: 1 } });
         ${on.pick({ postgres: '// @ts-expect-error It writes.', sqlserver: '' })}
         await addPet(db, { id: 1, name: 'A' }, { cache: { ttlMs: 1 } });
         // @ts-expect-error It gives no rows to keep.
         await rename(db, { id: 1, motto: null }, { cache: { ttlMs: 1 } });
         return team?.people[0]?.name satisfies string | undefined;
       }`,
    );
    const [queries, { db }] = [compile(out), library];
    expect(await queries.teamByCode(db)).toEqual({
      id: 1,
      odd: '`${x}\\',
      people: [{ name: 'A' }, { name: 'B' }],
    });
    expect(await queries.teamByCode(db, { code: 'none' })).toBeNull();
    expect([
      await queries.countPeople(db, { ids: [1, 2] }),
      await queries.countPeople(db, { ids: [1, 2], born: '2000-01-01' }),
    ]).toEqual([2, 1]);
    expect(await queries.rename(db, { id: 2, motto: null })).toBe(1);
    expect(await queries.names(db, { limit: 1 })).toEqual({
      items: [{ name: 'B' }],
      nextCursor: expect.any(String),
    });
    expect(await queries.addPet(db, { id: 1, name: 'A' })).toEqual({ id: 1, name: 'A' });
    const odd = { mood: "it's bad", tags: ['a'], data: [1] };
    expect(await queries.odd?.(db, odd)).toEqual(
      on.pick({ postgres: [odd], sqlserver: undefined }),
    );
    expect(readFileSync(join(out, 'team-by-code.ts'), 'utf8').includes("'varchar(8000)')")).toBe(
      on.name === 'sqlserver',
    );
  });

  it('notices any change of a file, removes what is gone, and keeps what is not its own', async () => {
    const folder = project({
      'a.sql': "select 'a b' as a",
      'b.sql': 'select 1 as b',
      'out/mine.ts': '',
    });
    await generate(folder);
    expect(await generate(folder, true)).toMatchObject({ written: [], removed: [] });
    writeFileSync(join(folder, 'a.sql'), "select 'ab' as a");
    rmSync(join(folder, 'b.sql'));
    for (const check of [true, false])
      expect(await generate(folder, check)).toMatchObject({
        written: ['a.ts', 'index.ts'],
        removed: ['b.ts'],
      });
    expect(readdirSync(join(folder, 'out'))).toEqual(['a.ts', 'index.ts', 'mine.ts']);
  });

  it.each([
    [
      { 'get-a.sql': 'select 1 as a', 'get_a.sql': 'select 1 as a' },
      /^get_a.sql:1: .*get-a.sql has the same name/,
    ],
    [{ 'delete.sql': 'select 1 as a' }, /reserved word/],
    [
      { 'a.sql': Buffer.from("select 1 as a,\n'é' as b", 'latin1') },
      /^a.sql:2: save the file as UTF-8/,
    ],
    [
      { [`a.${on.pick({ postgres: 'sqlserver', sqlserver: 'postgres' })}.sql`]: 'select 1 as a' },
      /no file has this query for/,
    ],
    [{}, /holds no .sql file/],
  ])('refuses the folder %#', (files, message) =>
    expect(generate(project(files))).rejects.toThrow(message),
  );
});
