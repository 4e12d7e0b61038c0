import {
  type CanActivate,
  Controller,
  type ExecutionContext,
  Get,
  Injectable,
  Scope,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { Diagnostics, OnDomainEvent, sql, SqlService } from '../../src';
import {
  type AuditedChange,
  EntitiesModule,
  EntityChanged,
  OperationInterceptor,
  ViewsModule,
} from '../../src/rest';
import { eventually } from '../support/eventually';
import { describeEngines } from '../support/engines';
import { useProjects } from '../support/generated';
import { createHost } from '../support/host';
import { latch, Note, Remark, useNotes } from '../support/notes';

@Entity('seats')
class Seat {
  @PrimaryColumn({ type: String, length: 10 }) hall!: string;
  @PrimaryColumn('int') place!: number;
  @Column({ type: String, length: 10, nullable: true }) secret!: string | null;
}

const seen: string[] = [];

@Injectable()
class Guard implements CanActivate {
  canActivate = (context: ExecutionContext) =>
    !context.switchToHttp().getRequest().headers['x-stranger'];
}

@Injectable({ scope: Scope.REQUEST })
class PerRequest extends Guard {}

@Injectable()
class Auditor {
  record({ action, after }: AuditedChange) {
    if (after?.title === 'unaudited') throw new Error('failed');
    seen.push(`audit ${action}`);
  }
}

@Controller()
class OwnController {
  constructor(private readonly db: SqlService) {}

  @Get('star')
  star() {
    return this.db.execute(sql`update notes set stars = 1`).catch((error) => seen.push(error.name));
  }

  @OnDomainEvent(EntityChanged)
  changed({ entity, action }: EntityChanged) {
    seen.push(`${entity} ${action}`);
  }
}

describeEngines('Mounted in a host on Express', (on) => {
  const library = useNotes(on, {
    schema: [
      'create table seats (hall varchar(10), place int, secret varchar(10) null, primary key (hall, place))',
    ],
  });
  const project = useProjects();
  let host: Awaited<ReturnType<typeof createHost>>;
  beforeEach(() => void (seen.length = 0));
  beforeAll(async () => {
    const folder = project({
      'starred.sql': `-- Notes with their remarks
        -- @param least integer 0..5 = 0
        select n.id, n.title, r.body as "remarks[].body" from notes n left join remarks r on r.note_id = n.id
        where n.stars >= :least and n.title in (:titles) order by n.id`,
    });
    const entities = {
      notes: Note,
      remarks: Remark,
      seats: { entity: Seat, hidden: ['secret'], operations: ['list', 'read', 'create'] as const },
    };
    host = await createHost(library.url, {
      entities: [Note, Remark, Seat],
      imports: [
        ViewsModule.register({ folder, guards: [Guard], maxRows: 2, path: 'reports' }),
        EntitiesModule.register({ entities, guards: [Guard], auditor: Auditor }),
      ],
      controllers: [OwnController],
      providers: [{ provide: APP_INTERCEPTOR, useClass: OperationInterceptor }],
    });
    library.beforeDrop(() => host.app.close());
  });

  it("both modules stand behind the host's guard", async () => {
    for (const path of ['/reports', '/reports/starred', '/api/entities/notes'])
      await host.http.get(path).set('x-stranger', '1').expect(403);
  });

  it('both have their routes and schemas behind a guard that is made for each request', async () => {
    const guards = [PerRequest];
    const { app, http, openApi } = await createHost(library.url, {
      entities: [Seat],
      imports: [
        ViewsModule.register({ folder: project({ 'one.sql': '-- One\nselect 1 as n' }), guards }),
        EntitiesModule.register({ entities: { seats: Seat }, guards }),
      ],
    });
    library.beforeDrop(() => app.close());
    expect(openApi().paths['/api/views/one'].get.summary).toBe('One');
    for (const path of ['/api/views/one', '/api/entities/seats']) {
      await http.get(path).expect(200);
      await http.get(path).set('x-stranger', '1').expect(403);
    }
  });

  it('a view checks its parameters and its number of rows', async () => {
    for (const title of 'abc') await library.add(title);
    expect((await host.http.get('/reports/starred?titles=a&titles=c')).body.items).toMatchObject([
      { title: 'a', remarks: [] },
      { title: 'c' },
    ]);
    await host.http
      .get('/reports/starred?titles=a&least=1')
      .expect(200, { items: [], nextCursor: null });
    await host.http.get('/reports/starred').expect(400, /titles is required/);
    await host.http.get('/reports/starred?titles=a&least=6').expect(400, /from 0 to 5/);
    await host.http
      .get('/reports/starred?titles=a&titles=b&titles=c')
      .expect(400, /more than 2 rows/);
  });

  it('a view that writes stops the start', async () => {
    const folder = project({ 'bad.sql': 'delete from notes' });
    const { useFactory, inject } = ViewsModule.register({ folder }).providers![0] as any;
    await expect(useFactory(library.app.get(inject[0]))).rejects.toThrow(
      'bad.sql:1: a view must only read',
    );
  });

  it('both have real schemas in Swagger', () => {
    const { paths, components } = host.openApi();
    expect(paths['/reports/starred'].get).toMatchObject({
      summary: 'Notes with their remarks',
      parameters: [
        { name: 'least', required: false, schema: { type: 'integer', maximum: 5, default: 0 } },
        { name: 'titles', required: true, schema: { type: 'array' } },
      ],
    });
    expect(
      paths['/reports/starred'].get.responses[200].content['application/json'].schema.properties
        .items.items.properties,
    ).toMatchObject({
      id: { type: 'integer' },
      remarks: { type: 'array', items: { properties: { body: { type: 'string' } } } },
    });
    const { $ref } =
      paths['/api/entities/notes'].post.requestBody.content['application/json'].schema;
    expect(components.schemas[$ref.split('/').pop()]).toMatchObject({
      required: ['title'],
      properties: { title: { type: 'string', maxLength: 50 } },
    });
  });

  it('a write is validated, audited and announced, and follows If-Match', async () => {
    const { http } = host;
    const { location, etag } = (
      await http.post('/api/entities/notes').send({ title: 'a' }).expect(201)
    ).headers as Record<'location' | 'etag', string>;
    await http.post('/api/entities/notes').send({ title: 'a' }).expect(409);
    await http
      .post('/api/entities/notes')
      .send({ title: 'x'.repeat(51) })
      .expect(400, /title/);
    await http.post('/api/entities/notes').send({ title: 'unaudited' }).expect(500);
    await http.patch(location).send({ stars: -1 }).expect(400);
    expect(
      (await http.put(location).set('if-match', etag).send({ title: 'b', stars: 2 }).expect(200))
        .body,
    ).toMatchObject({ title: 'b', stars: 2 });
    await http.delete(location).set('if-match', etag).expect(412);
    await http.delete(location).expect(204);
    await http.get(location).expect(404);
    expect(seen.join()).toBe(
      'audit created,notes created,audit updated,notes updated,audit deleted,notes deleted',
    );
    expect(await library.titles()).toEqual([]);
  });

  it('a composite key pages and routes, and what is not listed stays out of reach', async () => {
    const { http } = host;
    const seats = [
      { hall: 'a/b', place: 1 },
      { hall: 'a/b', place: 2 },
      { hall: 'c', place: 1 },
    ];
    for (const seat of seats)
      await http
        .get((await http.post('/api/entities/seats').send(seat).expect(201)).headers.location!)
        .expect(200, seat);
    await http.post('/api/entities/seats').send(seats[0]).expect(409);
    const first = (await http.get('/api/entities/seats?limit=1')).body;
    await http
      .get(`/api/entities/seats?cursor=${first.nextCursor}`)
      .expect(200, { items: seats.slice(1), nextCursor: null });
    await http.post('/api/entities/seats').send({ hall: 'd', place: 1, secret: 'x' }).expect(400);
    await http.delete('/api/entities/seats/c/1').expect(404);
  });

  it('the interceptor names a handler, and cancels its query when the client leaves', async () => {
    await library.add('a');
    const [locked, done] = [latch(), latch()];
    const holder = library.transactions.run(() =>
      library
        .notes()
        .update({ title: 'a' }, { stars: 2 })
        .then(() => (locked.open(), done)),
    );
    await locked;
    await expect(host.http.get('/star').timeout(300)).rejects.toThrow(/Timeout/);
    await eventually(() => seen.length > 0);
    done.open();
    await holder;
    expect(seen).toEqual(['QueryCancelledError']);
    expect(
      host.app
        .get(Diagnostics)
        .report()
        .operations.map(({ operation }) => operation),
    ).toContain('OwnController.star');
  });
});

describeEngines('Mounted in a host under adopt', (on) => {
  const library = useNotes(on);

  it('serves entities', async () => {
    const imports = [EntitiesModule.register({ entities: { notes: Note } })];
    const { app, http } = await createHost(
      library.url,
      { entities: [Note, Remark], imports },
      { adopt: true },
    );
    try {
      const { headers } = await http.post('/api/entities/notes').send({ title: 'a' }).expect(201);
      await http.patch(headers.location!).send({ title: 'b' }).expect(200);
      expect((await http.get('/api/entities/notes')).body.items).toMatchObject([{ title: 'b' }]);
      await http.delete(headers.location!).expect(204);
    } finally {
      await app.close();
    }
  });
});
