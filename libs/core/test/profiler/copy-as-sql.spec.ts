import fc from 'fast-check';
import {
  Between,
  DataSource,
  type EntityManager,
  type FindManyOptions,
  In,
  IsNull,
  LessThan,
  Like,
  MoreThan,
  Not,
} from 'typeorm';
import { Transactions } from '../../src';
import { describeEngine, describeEngines, exceptOnBabelfish, postgres } from '../support/engines';
import { Author, Reply, Story, Tag, useBlog } from './blog';

type Read = (manager: EntityManager) => unknown;
const stories =
  (options: FindManyOptions<Story>): Read =>
  (m) =>
    m.find(Story, options);
const query = (m: EntityManager) => m.createQueryBuilder(Story, 's');

describeEngines('Copy as SQL', (on) => {
  const blog = useBlog(on);
  const copy = async (read: Read) => (await blog.act(await blog.profile(read), 'sql')).body;
  const expectEqual = ({ text, differences, equal, notes, message }: any) => {
    const complaints = notes?.filter((note: string) => note.includes('generator'));
    const expected = { text, equal: true, differences: [], complaints: [] };
    expect({ text, message, equal, differences, complaints }).toEqual(expected);
  };

  it('writes a file that one would keep, with no value in it', async () => {
    const copied = await copy((m) =>
      m.find(Author, {
        select: { id: true, name: true, stories: { id: true, title: true } },
        relations: { stories: true },
        where: { name: Like('Author%'), id: In([1, 2, 3]) },
        order: { name: 'DESC' },
        take: 2,
      }),
    );
    expectEqual(copied);
    expect(copied).toMatchObject({ fileName: 'list-authors.sql', rows: 2 });
    expect(Math.min(copied.ormMs, copied.sqlMs)).toBeGreaterThan(0);
    expect(copied.text.replace(/^.*\n/, '')).toBe(`-- @param take integer
select
  a."id" as "id",
  a."full_name" as "name",
  s."id" as "stories[].id",
  s."title" as "stories[].title"
from "authors" a
left join "stories" s on s."authorId" = a."id" and s."deletedAt" is null
where a."id" in (
  select a."id" as "key1"
  from "authors" a
  where a."full_name" like :fullName and a."id" in (:ids)
  order by a."full_name" desc, a."id" asc
  ${on.pick({ postgres: 'limit :take', sqlserver: 'offset 0 rows fetch next :take rows only' })}
)
order by a."full_name" desc, a."id" asc
`);
  });

  it.each<[string, Read]>([
    ['one by its key', (m) => m.findOne(Story, { where: { id: 2 }, relations: { tags: true } })],
    [
      'the first of several',
      (m) =>
        m.findOne(Story, {
          where: { stars: 2 },
          order: { id: 'DESC' },
          relations: { replies: true },
        }),
    ],
    [
      'one with an ordered list',
      (m) =>
        m.findOne(Story, {
          where: { id: 2 },
          relations: { replies: true },
          order: { replies: { position: 'DESC' } },
        }),
    ],
    [
      'lists in lists, and side by side',
      (m) =>
        m
          .createQueryBuilder(Author, 'a')
          .leftJoinAndSelect('a.stories', 's')
          .leftJoinAndSelect('s.tags', 't')
          .leftJoinAndSelect('s.replies', 'r')
          .getMany(),
    ],
    [
      'a page by a key of two columns',
      (m) =>
        m.find(Reply, {
          relations: { story: { tags: true } },
          order: { body: 'ASC' },
          skip: 2,
          take: 5,
        }),
    ],
    [
      'a page in the order of a list',
      stories({ relations: { replies: true }, order: { replies: { position: 'ASC' } }, take: 4 }),
    ],
    [
      'relations by further queries',
      stories({
        relations: { replies: { writer: true }, author: true },
        relationLoadStrategy: 'query',
      }),
    ],
    ['a page with its count', (m) => m.findAndCount(Story, { order: { id: 'ASC' }, take: 3 })],
    [
      'a builder with its own names',
      (m) =>
        query(m)
          .innerJoinAndSelect('s.replies', 'r', 'r.body <> :body', { body: 'Reply 1' })
          .where('s.stars in (:...stars)', { stars: [1, 2] })
          .orWhere('(s.id = 3 or s.id = 4) and s.title like :title', { title: 'S%' })
          .orderBy('s.id')
          .take(3)
          .getMany(),
    ],
    [
      'a join mapped to a property',
      (m) => query(m).leftJoinAndMapMany('s.others', Reply, 'r', 'r.storyId = s.id').getMany(),
    ],
    [
      'a limit of rows',
      (m) =>
        query(m)
          .leftJoinAndSelect('s.author', 'a')
          .addSelect('a.password')
          .orderBy('s.id')
          .limit(3)
          .getMany(),
    ],
    [
      'raw rows',
      (m) =>
        query(m)
          .select('s.stars', 'stars')
          .addSelect('max(s.title)', 'last')
          .groupBy('s.stars')
          .getRawMany(),
    ],
  ])('converts %s', async (_, read) => {
    const copied = await copy(read);
    expectEqual(copied);
    expect(copied.rows).toBeGreaterThan(0);
  });

  it('counts without the joins that only load', async () => {
    const relations = { author: true, replies: true, tags: true };
    const copied = await copy((m) =>
      m.count(Story, { relations, where: { tags: { code: In(['a', 'b']) } } }),
    );
    expectEqual(copied);
    expect(copied.fileName).toBe('count-stories.sql');
    expect(copied.text).not.toMatch(/authors|replies/);
    expectEqual(await copy((m) => m.count(Story, { relations, take: 2 })));
  });

  // Babelfish cuts TypeORM's own aliases short.
  exceptOnBabelfish(on)('converts five levels', async () => {
    const relations = { stories: { replies: { writer: { mentor: { mentor: true } } } } };
    expectEqual(await copy((m) => m.find(Author, { relations })));
  });

  it('gives what TypeORM gives for any mix of options', async () => {
    const some = <T>(...choices: T[]) => fc.constantFrom<T | undefined>(undefined, ...choices);
    const options = fc.record({
      relations: fc.record({
        author: some<any>(true, { mentor: true }, { stories: true }),
        replies: some<any>(true, { writer: true }),
        tags: some(true),
      }),
      where: some<() => any>(
        () => ({ stars: Between(1, 3), title: Not('Story 2') }),
        () => [{ stars: MoreThan(3) }, { id: LessThan(4), stars: Not(In([2])) }],
        () => ({ author: { name: In(['Author 1', 'Author 2']) } }),
        () => ({ author: IsNull() }),
        () => ({ replies: { body: 'Reply 1' } }),
        () => [{ tags: { code: 'a' } }, { replies: { writer: { id: 2 } } }],
      ),
      order: fc.constantFrom<any>(
        { id: 'DESC' },
        { stars: 'ASC', id: 'ASC' },
        { author: { name: 'DESC' }, id: 'ASC' },
      ),
      take: some(1, 4),
      skip: some(2),
      withDeleted: some(true),
    });
    await fc.assert(
      fc.asyncProperty(options, async ({ where, ...rest }) => {
        // TypeORM cannot page in the order of a relation that it does not load.
        const relations = {
          ...rest.relations,
          author: rest.relations.author ?? Boolean(rest.order.author),
        };
        expectEqual(await copy(stories({ ...rest, relations, where: where?.() })));
      }),
      { seed: 16, numRuns: on.pick({ postgres: 30, sqlserver: 6 }), endOnFailure: true },
    );
  });

  it('takes a value that was written into a condition out of the file', async () => {
    const copied = await copy((m) =>
      query(m)
        .where("s.title = 'Story 3' and lower(s.title) = 'story 3'")
        .andWhere('cast(s.stars as bigint) <> 4111111111111111')
        .getOne(),
    );
    expectEqual(copied);
    expect([copied.rows, copied.parameters]).toEqual([1, ['title', 'title2', 'stars']]);
    expect(JSON.stringify(copied)).not.toMatch(/story 3|4111111111/i);
  });

  it('says where the results differ, and why', async () => {
    expect(
      await copy((m) => m.find(Tag, { select: { code: true, synonyms: true } })),
    ).toMatchObject({
      equal: false,
      differences: ['synonyms is a list from TypeORM and a string from the SQL'],
      notes: [expect.stringContaining('TypeORM converts synonyms')],
    });
    const unkeyed = await copy((m) =>
      m
        .createQueryBuilder(Author, 'a')
        .select('a.name')
        .leftJoinAndSelect('a.stories', 's')
        .getMany(),
    );
    expect([unkeyed.equal, unkeyed.differences]).toEqual([false, ['id comes only from the SQL']]);
  });

  it.each<[RegExp, Read]>([
    [/whether a row exists/, (m) => m.exists(Story)],
    [/Only a find/, (m) => m.query('select 1')],
    [/Only a find/, (m) => m.update(Story, 99, { stars: 1 })],
    [/a query of their own/, stories({ loadRelationIds: true })],
    [
      /lock/,
      (m) =>
        blog.app.get(Transactions).run(() => m.find(Tag, { lock: { mode: 'pessimistic_write' } })),
    ],
  ])('says what it cannot convert: %s', async (reason, read) => {
    const { body } = await blog.act(await blog.profile(read), 'sql').expect(422);
    expect(body.message).toMatch(reason);
  });
});

describeEngine(postgres, 'Copy as SQL', (on) => {
  const blog = useBlog(on, { tandem: { adopt: true } });

  it('runs no read that calls a volatile function', async () => {
    const profile = await blog.profile((m) =>
      query(m).where('pg_try_advisory_xact_lock(s.id)').getMany(),
    );
    expect((await blog.act(profile, 'sql').expect(422)).body.message).toMatch(/volatile/);
  });

  it('commits nothing, not even what a subscriber defers', async () => {
    const profile = await blog.profile((m) => m.find(Tag));
    const [heard, { subscribers }] = [new Set<string>(), blog.app.get(DataSource)];
    const afterLoad = () => {
      heard.add('loaded');
      return blog.app.get(Transactions).afterCommit(() => void heard.add('committed'));
    };
    subscribers.push({ afterLoad });
    await blog.act(profile, 'sql').expect(200);
    subscribers.pop();
    expect([...heard]).toEqual(['loaded']);
  });
});
