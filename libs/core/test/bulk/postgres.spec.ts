import { randomBytes } from 'node:crypto';
import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { BulkService, InvalidValueError, MappingError, sql, Tenants } from '../../src';
import { describeEngine, postgres } from '../support/engines';
import { useLibrary } from '../support/library';

@Entity('notes')
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() owner!: string;
  @Column('text', { nullable: true }) body!: string;
}

@Entity('open_notes')
class OpenNote extends Note {}

@Entity('kinds')
class Kinds {
  @PrimaryColumn() id!: string;
  @Column('jsonb') data!: any;
  @Column('json') raw!: any;
  @Column('text') mistaken!: any;
  @Column('text', { array: true }) tags!: (string | null)[];
  @Column('bytea') bytes!: Buffer;
  @Column() short!: string;
}

const NOTES = '(id serial primary key, owner text not null, body text)';

describeEngine(postgres, 'BulkService', (on) => {
  const role = `writer_${randomBytes(6).toString('hex')}`;
  const library = useLibrary(on, {
    schema: [
      'create extension citext',
      'create domain short as varchar(3)',
      "create collation loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false)",
      `create table kinds (id text collate loose primary key, data jsonb, raw json, mistaken jsonb,
         tags varchar(3)[], bytes bytea, short short)`,
      `create role ${role}`,
      "do $$ begin execute format('revoke temporary on database %I from public', current_database()); end $$",
    ],
    entities: [Note, OpenNote, Kinds],
    pool: { poolMax: 1 },
  });
  let bulk: BulkService;
  const run = (text: string) => library.db.execute(sql.text(text));
  const notes = () => library.db.all(sql`select id, body from notes order by id`);
  const asRole = <T>(work: () => Promise<T>) =>
    library.transactions.run(async () => {
      await run(`set local role ${role}`);
      return work();
    });

  beforeAll(() => library.beforeDrop(() => run(`drop owned by ${role}; drop role ${role}`)));
  beforeEach(async () => {
    bulk = library.app.get(BulkService);
    await run(`drop table if exists notes cascade; create table notes ${NOTES}; delete from kinds`);
  });

  it('keeps to row-level security', async () => {
    await run(`
      insert into notes values (100, 'other', 'theirs');
      alter table notes enable row level security;
      create policy own on notes using (owner = 'me');
      grant all on notes, notes_id_seq to ${role}`);
    const mine = (id: number | undefined, body: string) => ({ id, owner: 'me', body });
    await asRole(async () => {
      expect(await bulk.insert(Note, [mine(undefined, 'a'), mine(undefined, 'b')])).toBe(2);
      const rows = [mine(2, 'B'), mine(undefined, 'c')];
      expect(await bulk.upsert(Note, rows, { returning: ['id'] })).toEqual([{ id: 2 }, { id: 3 }]);
      expect(await bulk.update(Note, [mine(3, 'C'), mine(100, 'x')])).toBe(1);
      expect(await bulk.delete(Note, [{ id: 1 }, { id: 100 }])).toBe(1);
    });
    for (const row of [{ owner: 'other' }, mine(100, 'x')]) {
      await expect(asRole(() => bulk.upsert(Note, [row]))).rejects.toThrow(/row-level security/);
    }
    expect((await notes()).map(({ body }) => body)).toEqual(['B', 'C', 'theirs']);
  });

  it.each([
    ['update', 51],
    ['usage', 51],
    ['select', 1],
    ['', 1],
  ])('takes ids from a role that may only insert, with "%s" on the sequence', async (may, next) => {
    await run(`grant insert on notes to ${role}`);
    if (may) await run(`grant ${may} on notes_id_seq to ${role}`);
    await asRole(async () => {
      for (const id of [50, 20]) expect(await bulk.insert(Note, [{ id, owner: 'me' }])).toBe(1);
    });
    const { id } = await library.transactions.manager.save(Note, { owner: 'me' });
    // A role that may not read the sequence learns where it stands by drawing from it.
    expect(id).toBe(may === 'update' ? next + 1 : next);
  });

  it('writes through a view, and obeys a rule', async () => {
    await run('create view open_notes as select * from notes');
    expect(await bulk.insert(OpenNote, [{ owner: 'me' }])).toBe(1);
    await run("create rule skip as on insert to notes where new.owner = 'bot' do instead nothing");
    expect(await bulk.insert(Note, [{ owner: 'bot' }, { owner: 'me' }])).toBe(1);
  });

  it('does not guess which row a trigger dropped', async () => {
    await run(`
      create function skip() returns trigger language plpgsql as
        $$ begin return case when new.owner <> 'bot' then new end; end $$;
      create trigger skip before insert on notes for each row execute function skip()`);
    const rows = [{ owner: 'bot' }, { owner: 'me' }];
    await expect(bulk.insert(Note, rows, { returning: ['id'] })).rejects.toThrow(MappingError);
    expect(await notes()).toEqual([]);
  });

  it.each(['insert', 'upsert'] as const)('carries JSON and arrays by %s', async (write) => {
    const rows = [[], ['a', 1], [[{ '"\\': null }]]].map((data, n) => ({
      id: `${n}`,
      data,
      raw: data,
      mistaken: data,
      tags: ['"\\', null, '{,}'].slice(n),
      bytes: Buffer.from([0, 92, n]),
      short: 'abc',
    }));
    await bulk[write](Kinds, rows);
    expect(await library.transactions.manager.find(Kinds, { order: { id: 'ASC' } })).toEqual(rows);
    for (const long of [{ short: 'abcd' }, { tags: ['abcd'] }]) {
      await expect(bulk[write](Kinds, [{ id: 'x', ...long }])).rejects.toThrow(InvalidValueError);
    }
  });

  it("compares keys by a collation, and by an extension's type in a tenant", async () => {
    const rows = ['é', 'E'].map((id) => ({ id, short: id }));
    expect(await bulk.upsert(Kinds, rows)).toBe(1);
    const tenants = library.app.get(Tenants);
    await tenants.create('acme', () =>
      run(`create table notes ${NOTES.replace('owner text', 'owner public.citext')}`),
    );
    await tenants.run('acme', async () => {
      await bulk.insert(Note, [{ owner: 'me' }]);
      expect(await bulk.update(Note, [{ owner: 'ME', body: 'a' }], { keys: ['owner'] })).toBe(1);
    });
  });

  it('has sql.rows cut nothing, however a type is spelt', async () => {
    const types = { a: 'bpchar(1)', b: 'char varying(1)', c: 'dec(3, 1)' };
    expect(
      await library.db.one(sql`select * from ${sql.rows([['ab', 'cd', '1.25']], types)} as t`),
    ).toEqual({ a: 'ab', b: 'cd', c: '1.25' });
  });

  it('sends a batch of large rows in parts', async () => {
    const rows = [3, 1, 2].map((id) => ({ id, owner: 'me', body: 'x'.repeat(8_100_000) }));
    expect(await bulk.upsert(Note, rows, { returning: ['id'] })).toEqual(
      rows.map(({ id }) => ({ id })),
    );
  });
});
