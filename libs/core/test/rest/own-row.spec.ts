import * as orm from 'typeorm';
import { sql } from '../../src';
import { EntitiesModule } from '../../src/rest';
import { describeEngines } from '../support/engines';
import { createHost } from '../support/host';
import { useLibrary } from '../support/library';

const { Column, Entity, JoinColumn, ManyToOne, PrimaryColumn } = orm;

@Entity('authors')
class Author {
  @PrimaryColumn('int') id!: number;
  @Column('int', { unique: true, nullable: true }) code!: number | null;
}

@Entity('posts')
class Post {
  @PrimaryColumn('int') id!: number;
  @Column('int', { default: 0 }) likes!: number;
  @ManyToOne(() => Author, { cascade: true })
  @JoinColumn({ name: 'author' })
  author!: Author | null;
  @ManyToOne(() => Author, { cascade: true, lazy: true })
  @JoinColumn({ name: 'critic', referencedColumnName: 'code' })
  critic!: Promise<Author | null>;
  @Column('int', { name: 'editor', nullable: true }) editorId!: number | null;
  @ManyToOne(() => Author) @JoinColumn({ name: 'editor' }) editor: Author | null = null;
  @ManyToOne(() => Author) @JoinColumn({ name: 'censor' }) censor: Author | null = null;
}

@Entity('topics')
@orm.Tree('materialized-path')
class Topic {
  @PrimaryColumn('int') id!: number;
  @Column('int', { default: 0 }) likes!: number;
  @Column('int', { name: 'parent', nullable: true }) parentId!: number | null;
  @orm.TreeParent() @JoinColumn({ name: 'parent' }) parent!: Topic | null;
}

@Entity('drafts')
class Draft {
  @PrimaryColumn('int') id!: number;
  @orm.DeleteDateColumn({ name: 'gone' }) gone!: Date | null;
}

class Origin {
  @Column('int', { name: 'page', nullable: true }) page!: number | null;
  @ManyToOne(() => Draft, { cascade: true }) @JoinColumn({ name: 'draft' }) draft!: Draft | null;
}

@Entity('notes')
class Note {
  @PrimaryColumn('int') id!: number;
  @orm.DeleteDateColumn({ name: 'gone' }) gone!: Date | null;
  @Column(() => Origin, { prefix: false }) origin!: Origin;
}

@Entity('folders')
@orm.Tree('closure-table', {
  ancestorColumnName: () => 'above',
  descendantColumnName: () => 'below',
})
class Folder {
  @orm.PrimaryGeneratedColumn() id!: number;
  @orm.TreeParent() @JoinColumn({ name: 'parent' }) parent!: Folder | null;
  @orm.TreeChildren({ cascade: true }) children!: Folder[];
}

describeEngines("An entity's routes", (on) => {
  const time = on.pick({ postgres: 'timestamp', sqlserver: 'datetime2' });
  const library = useLibrary(on, {
    schema: [
      'create table authors (id int primary key, code int null)',
      `create table posts (id int primary key, likes int not null default 0,
         author int null references authors (id), editor int null, censor int null, critic int null)`,
      "create table topics (id int primary key, likes int not null default 0, parent int null, mpath varchar(50) null default '')",
      `create table folders (id ${on.pick({ postgres: 'serial', sqlserver: 'int identity' })} primary key, parent int null)`,
      'create table folders_closure (above int, below int, primary key (above, below))',
      `create table drafts (id int primary key, gone ${time} null)`,
      `create table notes (id int primary key, gone ${time} null, page int null, draft int null)`,
      'insert into drafts (id) values (1), (2)',
      'insert into authors values (1, 10), (2, 20), (3, 30)',
      'insert into posts (id, author, editor, censor) values (1, 1, 1, 1), (2, 2, 1, 1), (3, 3, 1, 1), (4, 1, 1, 1)',
    ],
  });
  let http: Awaited<ReturnType<typeof createHost>>['http'];
  beforeAll(async () => {
    const posts = { entity: Post, hidden: ['censor'] };
    const entities = { posts, topics: Topic, notes: Note, folders: Folder };
    const host = await createHost(library.url, {
      entities: [Author, Post, Topic, Draft, Note, Folder],
      imports: [EntitiesModule.register({ entities, path: '' })],
    });
    ({ http } = host);
    library.beforeDrop(() => host.app.close());
  });
  const authors = async () =>
    (await library.db.all(sql`select id from authors order by id`)).map(({ id }) => id);
  const post = (id: number) =>
    library.db.one(sql`select likes, author, editor, censor from posts where id = ${id}`);

  it('keep the relations that a request does not name', async () => {
    await http.patch('/posts/1').send({ likes: 5 }).expect(200);
    expect(await post(1)).toEqual({ likes: 5, author: 1, editor: 1, censor: 1 });
  });

  it('change and clear a relation', async () => {
    await http
      .patch('/posts/2')
      .send({ author: { id: 1 }, editorId: 2 })
      .expect(200);
    expect(await post(2)).toMatchObject({ author: 1, editor: 2 });
    await http.patch('/posts/2').send({ author: null, editorId: null }).expect(200);
    expect(await post(2)).toMatchObject({ author: null, editor: null });
    await http.patch('/posts/2').send({ likes: 1 }).expect(200);
    expect(await post(2)).toMatchObject({ likes: 1, author: null });
  });

  it('delete no row of another table by a cascade', async () => {
    await http.delete('/posts/3').expect(204);
    expect(await authors()).toEqual([1, 2, 3]);
  });

  it('add no row to another table by a cascade', async () => {
    await http
      .patch('/posts/4')
      .send({ author: { id: 9 } })
      .expect(409, /broken_reference/);
    for (const critic of [{ code: 10 }, { code: 20 }, null]) {
      const { body } = await http.patch('/posts/4').send({ critic }).expect(200);
      expect(body.critic).toEqual(critic ?? { code: null });
    }
    expect(await authors()).toEqual([1, 2, 3]);
  });

  it('run no cascade from an embedded object, nor on a soft delete', async () => {
    const from = (id: number) => ({ origin: { page: null, draft: { id } } });
    await http
      .post('/notes')
      .send({ id: 1, ...from(1) })
      .expect(201);
    await http
      .patch('/notes/1')
      .send(from(2))
      .expect(200, { id: 1, gone: null, ...from(2) });
    await http
      .patch('/notes/1')
      .send(from(7))
      .expect(409, /broken_reference/);
    await http.delete('/notes/1').expect(204);
    const drafts = await library.db.all(sql`select id from drafts where gone is null order by id`);
    expect(drafts).toEqual([{ id: 1 }, { id: 2 }]);
  });

  it("keep a tree's closure table", async () => {
    for (const parent of [null, { id: 1 }, { id: 2 }])
      await http.post('/folders').send({ parent }).expect(201);
    const above = async () =>
      (
        await library.db.all(sql`select above from folders_closure where below = 3 order by above`)
      ).map((row) => row.above);
    expect(await above()).toEqual([1, 2, 3]);
    await http
      .patch('/folders/3')
      .send({ parent: { id: 1 } })
      .expect(200);
    expect(await above()).toEqual([1, 3]);
  });

  it('keep the paths of a tree', async () => {
    for (const topic of [{ id: 1 }, { id: 2, parentId: 1 }, { id: 3, parentId: 2 }])
      await http.post('/topics').send(topic).expect(201);
    await http.post('/topics').send({ id: 2 }).expect(409);
    await http.patch('/topics/2').send({ likes: 1 }).expect(200, { id: 2, likes: 1, parentId: 1 });
    await http.patch('/topics/3').send({ parentId: 1 }).expect(200);
    const paths = await library.db.all(sql`select mpath from topics order by id`);
    expect(paths.map(({ mpath }) => mpath)).toEqual(['1.', '1.2.', '1.3.']);
  });
});
