// A process takes its time zone when it starts, so this runs in one of its own.
const { NestFactory } = require('@nestjs/core');
const { TypeOrmModule } = require('@nestjs/typeorm');
const { EntitySchema } = require('typeorm');
const tandem = require('../../dist');

const { sql } = tandem;
const Sample = new EntitySchema({
  name: 'samples',
  columns: {
    id: { type: 'int', primary: true },
    born: { type: 'date' },
    seen: { type: Date, precision: 3 },
  },
});

async function main(url, options) {
  const given = tandem.connectionOptions(url);
  // As an application has it that never heard of Tandem.
  if (given.options) given.options.useUTC = false;
  const imports = [
    TypeOrmModule.forRoot({ ...given, entities: [Sample] }),
    tandem.TandemModule.forRoot(options),
  ];
  const app = await NestFactory.createApplicationContext(
    { module: class App {}, imports },
    { logger: false },
  );
  const db = app.get(tandem.SqlService);
  const transactions = app.get(tandem.Transactions);
  const { manager } = transactions;
  const midnight = new Date(2024, 2, 1);
  const row = { born: options.timestamps === 'utc' ? '2024-03-01' : midnight, seen: midnight };

  await db.execute(sql`delete from samples`);
  await db.execute(sql`insert into samples (id, born, seen) values (1, ${row.born}, ${row.seen})`);
  await manager.save(Sample, { ...row, id: 2 });
  await transactions.run(() => manager.insert(Sample, { ...row, id: 3 }));
  const bulk = app.get(tandem.BulkService);
  await bulk.insert(Sample, [{ ...row, id: 4 }]);
  const [returned] = await bulk.upsert(Sample, [{ ...row, id: 5 }], {
    returning: ['born', 'seen'],
  });
  const table = sql.rows([{ ...row, id: 6 }], { id: 'int', born: 'date', seen: 'timestamp' });
  await db.execute(sql`insert into samples select * from ${table} as t`);
  const streamed = () =>
    manager
      .createQueryBuilder(Sample, 's')
      .select('s.seen', 'seen')
      .stream()
      .then((rows) => rows.toArray());
  const read = [
    returned,
    ...(await db.all(sql`
      select born, seen from samples
      where seen in (${[midnight]}) and seen = ${sql.typed(midnight, 'timestamp')}`)),
    ...(await manager.findBy(Sample, { seen: midnight })),
    ...(await transactions.run(() => manager.findBy(Sample, { seen: midnight }))),
    ...(await transactions.run(streamed)).map(({ seen }) => ({ born: '2024-03-01', seen })),
  ];
  console.log(JSON.stringify({ midnight, read }));
  await app.close();
}

main(process.argv[2], JSON.parse(process.argv[3]));
