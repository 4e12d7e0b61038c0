import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from '../../src';
import { generateQueries } from '../../src/codegen/queries/generate-queries';
import { DESCRIBER } from '../../src/contract/describer';
import { describeEngines } from '../support/engines';
import { compile, useProjects } from '../support/generated';
import { runStatements, useLibrary } from '../support/library';

describeEngines('The SQL that people already have', (on) => {
  const library = useLibrary(on, {
    tandem: { cache: { trackWrites: true } },
    schema: [
      'create table teams (id int primary key, code varchar(10) not null, motto varchar(50) null)',
      'create table grows (id int primary key)',
      "insert into teams values (1, 'red', null), (2, 'blue', 'go')",
      'insert into grows values (1)',
      ...on.pick({ postgres: ['create table logs (entries jsonb[] null)'], sqlserver: [] }),
    ],
  });
  const project = useProjects();
  const generate = (folder: string) =>
    generateQueries(library.app.get(DESCRIBER), { in: folder, out: join(folder, 'out') });
  const first = on.pick({ postgres: '$1', sqlserver: '@0' });
  let queries: any, out: string;
  beforeAll(async () => {
    const folder = project({
      'sqlc.sql': `-- name: GetTeam :one
        select * from teams where id = ${first};

        -- name: Unused :one
        -- select 1;

        -- name: SetMotto :execrows
        -- Sets a motto.
        update teams set motto = sqlc.narg(motto) where id = @id; -- name: is no name here
        -- name: ListGrown :many
        select g.*, t.* from grows g join teams t on t.id = g.id;`,
      'pgtyped.sql': `/* @name FindTeams @param ids -> (...) */
        select motto as "motto!" from teams where id in :ids and code <> :code!;
        /*
          @name AddTeams
          @param teams -> ((id!, code!, motto)...)
        */
        insert into teams (id, code, motto) values :teams;`,
      'own.sql': `-- @name matching
        -- @param pairs rows(id int, note? varchar(20))
        select t.code, p.note from :pairs as p join teams t on t.id = p.id order by t.id;

        -- @cache 1h
        -- @name cachedCodes
        select code from teams where id = 1;
        -- @name codes
        -- @page code
        select code from teams where id < 3 order by id; -- The end.
        /* Really. */`,
      'licensed.sql': `/**\n * @license MIT\n * @returns the first team\n */\n-- @author someone\n-- @returns one\nselect code from teams where id = 1`,
      'orders/list.sql': 'select 1 as a',
      'customers/list.sql': 'select 2 as a',
      'customers/delete.sql': 'delete from teams where id = 0',
      'studio.sql': Buffer.from(
        'USE [Shop]\r\nGO\r\n/****** Écrit à la main ******/\r\nSET ANSI_NULLS ON\r\nGO\r\n-- @returns scalar\r\nSELECT code FROM teams WHERE id = 2\r\nGO\r\n',
        'latin1',
      ),
      'both.postgres.sql': 'select * from teams limit 1',
      'both.sqlserver.sql': 'select top 1 * from teams',
      'since.sql':
        '-- @param least? integer\nselect id from teams where id < 3 and (:least is null or id >= :least)',
      ...on.pick<object>({
        postgres: { 'log.sql': '-- @returns one\ninsert into logs values (:entries) returning *' },
        sqlserver: {},
      }),
    });
    await generate(folder);
    queries = compile((out = join(folder, 'out')));
  });
  const source = (name: string) => readFileSync(join(out, name), 'utf8');

  it("runs sqlc's files, and writes only the row that @id names", async () => {
    const { db } = library;
    expect(await queries.setMotto(db, { id: 1 })).toBe(1);
    expect(await queries.getTeam(db, { id: 2 })).toEqual({ id: 2, code: 'blue', motto: 'go' });
    expect(queries.unused).toBeUndefined();
    expect(source('set-motto.ts')).toContain('/** Sets a motto. */');
  });

  it("runs pgtyped's files", async () => {
    const { db } = library;
    expect(await queries.findTeams(db, { ids: [2, 9], code: '' })).toEqual([{ motto: 'go' }]);
    const teams = [
      { id: 7, code: 'a', motto: null },
      { id: 8, code: 'b', motto: 'c' },
    ];
    expect(await queries.addTeams(db, { teams })).toBe(2);
    expect(await db.all(sql`select * from teams where id > 6 order by id`)).toEqual(teams);
  });

  it('gives the same columns after the table has gained one', async () => {
    await library.db.execute(sql`alter table grows add code int null`);
    expect(await queries.listGrown(library.db)).toEqual([
      { id: 1, id2: 1, code: 'red', motto: null },
    ]);
    expect(source('both.ts').match(/"id", "code", "motto" from teams/g)).toHaveLength(2);
  });

  it('takes a list of rows', async () => {
    const pairs = [
      { id: 2, note: null },
      { id: 1, note: 'x' },
    ];
    expect(await queries.matching(library.db, { pairs })).toEqual([
      { code: 'red', note: 'x' },
      { code: 'blue', note: null },
    ]);
    expect(source('matching.ts')).toMatch(/id: number;\s+note: string \| null;/);
  });

  it('keeps a result for the time in its header, or until its table is written', async () => {
    expect(source('cached-codes.ts')).toContain('cache: { ttlMs: 3600000 }');
    const { db, url } = library;
    await queries.cachedCodes(db);
    // Tandem does not see this write.
    await runStatements(url, ["update teams set code = 'pink' where id = 1"]);
    expect(await queries.cachedCodes(db)).toEqual([{ code: 'red' }]);
    for (const code of ['tan', 'red']) {
      await db.execute(sql`update teams set code = ${code} where id = 1`);
      expect(await queries.cachedCodes(db)).toEqual([{ code }]);
    }
  });

  it('keeps a result for the time that the call gives', async () => {
    const { db, url } = library;
    const cached = () => queries.getTeam(db, { id: 2 }, { cache: { ttlMs: 60_000 } });
    await cached();
    await runStatements(url, ["update teams set motto = 'stop' where id = 2"]);
    expect([await cached(), await queries.getTeam(db, { id: 2 })]).toMatchObject([
      { motto: 'go' },
      { motto: 'stop' },
    ]);
    await db.execute(sql`update teams set motto = 'go' where id = 2`);
  });

  it('reads past comments, USE and GO, and pages what ends in a comment or an order', async () => {
    const { db } = library;
    expect([await queries.licensed(db), await queries.studio(db)]).toEqual([
      { code: 'red' },
      'blue',
    ]);
    const { nextCursor: cursor } = await queries.codes(db, { limit: 1 });
    expect(await queries.codes(db, { cursor })).toEqual({
      items: [{ code: 'red' }],
      nextCursor: null,
    });
  });

  it('puts the folder before a name that is shared or reserved', async () => {
    const { db } = library;
    expect([
      await queries.ordersList(db),
      await queries.customersList(db),
      await queries.customersDelete(db),
    ]).toEqual([[{ a: 1 }], [{ a: 2 }], 0]);
  });

  it('leaves out a parameter that is first tested for NULL', async () => {
    expect(await queries.since(library.db)).toHaveLength(2);
    expect(await queries.since(library.db, { least: 2 })).toEqual([{ id: 2 }]);
  });

  (on.name === 'postgres' ? it : it.skip)('sends an array of JSON values', async () => {
    for (const entries of [[{ a: 1 }, [1, 2], 'text', 3, null], [], null])
      expect(await queries.log(library.db, { entries })).toEqual({ entries });
  });

  it('reports every fault, each with its file and line, and writes nothing', async () => {
    const folder = project({
      'a.sql': '-- @name one\nselect nmae from teams;\n\n-- @name two\nselect id\nfrom taems',
      'b.sql': '-- @retruns one\nselect 1 as a',
      'c.sql': Buffer.from("select\n'é' as a", 'latin1'),
      'good.sql': 'select 1 as a',
    });
    await expect(generate(folder)).rejects.toThrow(
      /^a.sql:2: .*nmae.*\na.sql:6: .*taems.*\nb.sql:1: .*\nc.sql:2: .*$/,
    );
    expect(() => readFileSync(join(folder, 'out/good.ts'))).toThrow('ENOENT');
  });
});
