import { Test } from '@nestjs/testing';
import { TypeOrmModule } from '@nestjs/typeorm';
import supertest from 'supertest';
import { connectionOptions, TandemModule } from '../../src';
import { ViewsModule } from '../../src/rest';
import { describeEngines } from '../support/engines';
import { useProjects } from '../support/generated';
import { runStatements, useLibrary } from '../support/library';

describeEngines('Views', (on) => {
  const library = useLibrary(on, {
    schema: ['create table t (id int primary key)', 'insert into t values (1), (2)'],
  });
  const project = useProjects();

  it('keep their folders where they share a name, may share a file, and may be cached', async () => {
    const folder = project({
      'orders/list.sql': 'select * from t where id = @id',
      'customers/list.sql':
        '-- @param id? integer\n-- @cache 5s\nselect id from t where :id is null or id = :id',
      'more.sql':
        '-- name: FirstRow :many\nselect 1 as a;\n-- name: SecondRow :many\nselect 2 as a;',
    });
    const module = await Test.createTestingModule({
      imports: [
        TypeOrmModule.forRoot(connectionOptions(library.url)),
        TandemModule.forRoot({ cache: { trackWrites: true } }),
        ViewsModule.register({ folder }),
      ],
    }).compile();
    const app = module.createNestApplication({ logger: false });
    await app.listen(0, '127.0.0.1');
    const http = supertest(await app.getUrl());
    library.beforeDrop(() => app.close());
    const items = async (path: string) =>
      (await http.get(`/api/views/${path}`).expect(200)).body.items;
    expect(await items('orders/list?id=2')).toEqual([{ id: 2 }]);
    expect(await items('customers/list')).toHaveLength(2);
    await runStatements(library.url, ['insert into t values (3)']);
    expect(await items('customers/list')).toHaveLength(2);
    expect(await items('second-row')).toEqual([{ a: 2 }]);
  });

  it('of two folders stay two modules where NestJS tells modules apart by their text', async () => {
    const imports = [1, 2].map((n) =>
      ViewsModule.register({ folder: project({ 'a.sql': `select ${n} as n` }), path: `v${n}` }),
    );
    const module = await Test.createTestingModule(
      {
        imports: [
          TypeOrmModule.forRoot(connectionOptions(library.url)),
          TandemModule.forRoot(),
          ...imports,
        ],
      },
      // It is how NestJS 10 always does.
      { moduleIdGeneratorAlgorithm: 'deep-hash' },
    ).compile();
    const app = module.createNestApplication({ logger: false });
    await app.listen(0, '127.0.0.1');
    library.beforeDrop(() => app.close());
    const http = supertest(await app.getUrl());
    for (const n of [1, 2])
      await http.get(`/v${n}/a`).expect(200, { items: [{ n }], nextCursor: null });
  });

  it('with @cache stop the start where no write would invalidate them', async () => {
    const folder = project({ 'cached.sql': '-- @cache 5s\nselect id from t' });
    const { useFactory, inject } = ViewsModule.register({ folder }).providers![0] as any;
    await expect(useFactory(...inject.map((token: any) => library.app.get(token)))).rejects.toThrow(
      /cached\.sql:1: .*cache: { trackWrites: true }/,
    );
  });
});
