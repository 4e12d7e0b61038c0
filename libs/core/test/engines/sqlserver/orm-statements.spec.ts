import { DataSource, type EntityManager, EntitySchema } from 'typeorm';
import { BulkService, connectionOptions, type TandemOptions } from '../../../src';
import { createLibrary, type Library } from '../../support/library';
import { listeningDriver, NOWHERE } from './listening-driver';
import { Stamped } from './stamped.entity';

// Babelfish ignores lock hints, has no MERGE and never raises error 334, so only the text can tell.
describe("The ORM's statements for SQL Server", () => {
  const sent = new Set<string>();
  const driver = listeningDriver(sent, [
    [/schema_name\(\)/i, { schema_name: 'dbo' }],
    [/^select top 0 \[place]/, { place: '' }],
    [/^select top 0 \[/, { title: '', version: 1 }],
    [/select @@rowcount/, { count: 1 }],
  ]);

  const options = { ...connectionOptions(NOWHERE), entities: [Stamped], driver };
  // TypeORM 0.3.20 has none on SQL Server.
  const hasUpsert = new DataSource(options as never).driver.supportedUpsertTypes.length > 0;
  const writes = hasUpsert ? 5 : 4;

  async function write(manager: EntityManager) {
    sent.clear();
    const builder = () => manager.createQueryBuilder(Stamped, 't').where({ id: 1 });
    await manager.insert(Stamped, { title: 'a' });
    await builder().update().set({ title: 'getdate()' }).returning(['title']).execute();
    await builder().softDelete().returning(['removed']).execute();
    await builder().delete().returning(['title']).execute();
    if (hasUpsert) await manager.upsert(Stamped, { title: 'a' }, ['title']);
    return [...sent].filter((text) => text.includes('"stamped"'));
  }

  async function withLibrary<T>(tandem: TandemOptions, work: (library: Library) => Promise<T>) {
    const library = await createLibrary(NOWHERE, { entities: [Stamped], orm: { driver }, tandem });
    return work(library).finally(() => library.app.close());
  }
  const written = (tandem: TandemOptions) =>
    withLibrary(tandem, ({ transactions }) => write(transactions.manager));

  it('return rows through a table variable, and stamp in UTC', async () => {
    const texts = await written({});
    expect(texts).toEqual(Array(writes).fill(expect.stringMatching(/ OUTPUT [^;]* INTO @/)));
    expect(texts.slice(0, 3)).toEqual(Array(3).fill(expect.stringContaining('getutcdate()')));
    expect(texts.join()).not.toMatch(/CURRENT_TIMESTAMP|sysdatetime/);
  });

  (hasUpsert ? it : it.skip)('lock for an upsert, and stamp it in UTC', async () => {
    const upsert = (await written({})).at(-1);
    expect(upsert).toContain('MERGE INTO "stamped" WITH (UPDLOCK, HOLDLOCK) ');
    expect(upsert).toContain('getutcdate()');
  });

  it("keep the server's time under local timestamps", async () => {
    expect((await written({ timestamps: 'local' })).join()).not.toMatch(/utc/i);
  });

  it("are TypeORM's own under adopt", async () => {
    const bare = await new DataSource(options as never).initialize();
    const expected = await write(bare.manager).finally(() => bare.destroy());
    expect(expected).toHaveLength(writes);
    expect(await written({ adopt: true })).toEqual(expected);
  });

  it("are matched by a bulk upsert's locks and stamps", () =>
    withLibrary({}, async ({ app }) => {
      sent.clear();
      await app.get(BulkService).upsert(Stamped, [{ title: 'a' }], { keys: ['title'] });
      const locked = expect.stringMatching(/utcdate.* as t with \(updlock, holdlock\)/);
      expect([...sent].filter((text) => /^(update|insert) /.test(text))).toEqual([locked, locked]);
    }));

  // Babelfish has no spatial types.
  it("are matched by a bulk write's table in another database, and its shapes", async () => {
    const Site = new EntitySchema<{ place: string }>({
      name: 'sites',
      database: 'archive',
      columns: { place: { type: 'geometry', srid: 3857, primary: true } },
    });
    const { app } = await createLibrary(NOWHERE, { entities: [Site], orm: { driver } });
    sent.clear();
    const loaded = app.get(BulkService).insert(Site, [{ place: 'POINT(1 2)' }]);
    await loaded.finally(() => app.close());
    expect([...sent].join()).toMatch(
      /insert into \[archive]\.\.\[sites] \(\[place]\) +select geometry::STGeomFromText\(s.c0, 3857\) /,
    );
  });
});
