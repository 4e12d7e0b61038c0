// The same NestJS and TypeORM application, with the one line or without.
const { NestFactory } = require('@nestjs/core');
const { TypeOrmModule } = require('@nestjs/typeorm');
const { Between, DataSource } = require('typeorm');
const { connectionOptions, TandemModule } = require('../../dist');
const { entities, Order, Reading, reading } = require('../support/entities');
const { writeHooks } = require('../support/writes');

module.exports = async (url, adopt) => {
  const imports = [
    TypeOrmModule.forRoot({ ...connectionOptions(url), entities }),
    ...(adopt ? [TandemModule.forRoot({ adopt: true })] : []),
  ];
  const app = await NestFactory.createApplicationContext(
    { module: class App {}, imports },
    { logger: false },
  );
  const source = app.get(DataSource);
  const orders = source.getRepository(Order);
  const byId = `select id, total from orders where id = ${source.driver.createParameter('', 0)}`;
  // From its first transaction on, an adopted process pays for carrying the context.
  await source.transaction(async () => {});

  const { before, outcome } = writeHooks((statement) => source.query(statement));
  const forWrites = (hook) => (test) =>
    ['save', 'block'].includes(test) ? hook('transaction') : undefined;
  return {
    before: forWrites(before),
    outcome: forWrites(outcome),
    findOne: (id) => orders.findOneBy({ id }),
    relations: (id) =>
      orders.find({
        where: { id },
        relations: { customer: true, items: true },
        order: { items: { productId: 'ASC' } },
      }),
    query: (id) => source.query(byId, [id]),
    update: (id) => orders.update(id, { total: `${id % 1000}.25` }),
    // Unless it names its row's key, a write is not prepared.
    unprepared: (id) => orders.update({ id: Between(id, id) }, { total: `${id % 1000}.75` }),
    save: (n) => source.manager.save(Reading, reading(n)),
    block: (n) =>
      source.transaction(async (manager) => {
        const { id } = await manager.save(Reading, reading(n));
        await manager.update(Reading, id, { label: `changed ${n}` });
      }),
  };
};
