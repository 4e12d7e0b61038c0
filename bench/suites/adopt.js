const { readingsTable } = require('../support/entities');
const { race } = require('../support/race');
const { printTable } = require('../support/report');
const { query } = require('../support/stage');

const TITLES = {
  findOne: 'findOneBy',
  relations: 'find, with two relations',
  query: 'dataSource.query',
  update: 'update, by id',
  unprepared: 'update, by a range',
  save: 'save',
  block: 'dataSource.transaction, with two writes',
};

module.exports = async (stage) => {
  const cases = Object.fromEntries(Object.keys(TITLES).map((test) => [test, [50, 100]]));
  const contenders = { bare: ['host'], adopted: ['host', 'adopt'] };
  const url = await stage.database(50_000);
  await query(url, readingsTable(stage.onPostgres));
  const results = await race(stage, url, contenders, cases);
  printTable(
    'Unchanged TypeORM calls under adopt: median latency',
    ['call', 'bare (µs)', 'adopted (µs)', 'ratio'],
    Object.entries(results).map(([test, { bare, adopted }]) => [
      TITLES[test],
      Math.round(bare * 1000),
      Math.round(adopted * 1000),
      (adopted / bare).toFixed(2),
    ]),
  );
};
