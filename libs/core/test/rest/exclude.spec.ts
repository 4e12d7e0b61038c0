import { Exclude, Expose } from 'class-transformer';
import * as orm from 'typeorm';
import { EntitiesModule } from '../../src/rest';
import { describeEngines } from '../support/engines';
import { createHost } from '../support/host';
import { useLibrary } from '../support/library';

const { Column, Entity, PrimaryColumn } = orm;

class Login {
  @Column('int', { name: 'pin', nullable: true }) pin!: number | null;
}

@Entity('accounts')
class Account {
  @PrimaryColumn('int') id!: number;
  @Exclude() @Column(() => Login, { prefix: false }) login!: Login;
}

@Exclude()
@Entity('members')
class Member {
  @PrimaryColumn('int') id!: number;
  @Expose() @Column('int') level!: number;
  @Column('int', { nullable: true }) pin!: number | null;
}

@Entity('pets')
@orm.TableInheritance({ column: { type: 'varchar', name: 'kind' } })
class Pet {
  @PrimaryColumn('int') id!: number;
}

@orm.ChildEntity()
class Dog extends Pet {
  @Exclude() @Column('int', { nullable: true }) chip!: number | null;
}

describeEngines('@Exclude', (on) => {
  const library = useLibrary(on, {
    schema: [
      'create table accounts (id int primary key, pin int null)',
      'create table members (id int primary key, level int not null, pin int null)',
      'create table pets (id int primary key, kind varchar(10), chip int null)',
      'insert into accounts values (1, 1234)',
      'insert into members values (1, 2, 1234)',
      "insert into pets values (1, 'Dog', 1234)",
    ],
  });
  let http: Awaited<ReturnType<typeof createHost>>['http'];
  beforeAll(async () => {
    const entities = { accounts: Account, members: Member, pets: Pet };
    const host = await createHost(library.url, {
      entities: [Account, Member, Pet, Dog],
      imports: [EntitiesModule.register({ entities, path: '' })],
    });
    ({ http } = host);
    library.beforeDrop(() => host.app.close());
  });

  it('on an embedded object keeps its columns from reads and writes', async () => {
    await http.get('/accounts/1').expect(200, { id: 1 });
    await http
      .patch('/accounts/1')
      .send({ login: { pin: 1 } })
      .expect(400, /is not a field/);
  });

  it('on a class leaves the key and what is exposed', () =>
    http.get('/members/1').expect(200, { id: 1, level: 2 }));

  it('counts in a class below the listed one', () => http.get('/pets/1').expect(200, { id: 1 }));
});
