import { Expose, Transform } from 'class-transformer';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { EntitiesModule } from '../../src/rest';
import { describeEngines } from '../support/engines';
import { createHost } from '../support/host';
import { useLibrary } from '../support/library';

@Entity('accounts')
class Account {
  @PrimaryColumn('int') id!: number;
  @Expose({ groups: ['staff'] }) @Column('int') level: number = 1;
  @Transform(({ value }) => `${value}!`) @Column('varchar', { nullable: true }) motto!:
    string | null;
  @Column('simple-array', { nullable: true }) tags!: string[] | null;
}

describeEngines("A body's value", (on) => {
  const library = useLibrary(on, {
    schema: [
      'create table accounts (id int primary key, level int not null, motto varchar(50) null, tags varchar(50) null)',
    ],
  });
  let create: (body: object) => ReturnType<Awaited<ReturnType<typeof createHost>>['http']['post']>;
  beforeAll(async () => {
    const { app, http } = await createHost(library.url, {
      entities: [Account],
      imports: [EntitiesModule.register({ entities: { accounts: Account }, path: '' })],
    });
    create = (body) => http.post('/accounts').send(body);
    library.beforeDrop(() => app.close());
  });

  it("passes its @Transform once, and is not replaced by the property's initial value", () =>
    create({ id: 1, level: 7, motto: 'go' }).expect(201, {
      id: 1,
      level: 7,
      motto: 'go!',
      tags: null,
    }));

  it('is refused where a simple-array would give other members back', async () => {
    for (const tags of [['a,b'], [null]])
      await create({ id: 2, tags }).expect(400, /without commas/);
    const { body } = await create({ id: 2, tags: ['a', 'b'] }).expect(201);
    expect(body.tags).toEqual(['a', 'b']);
  });
});
