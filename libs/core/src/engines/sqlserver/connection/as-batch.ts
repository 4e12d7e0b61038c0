import type { Command, Wire } from './wire';

const VALUES = '#tandem_values';
const MAX_COLUMNS = 1024;

/** Whether its parameters fit the columns of one row. A table-valued one does not. */
export const canBeBatch = ({ parameters = [] }: Command): boolean =>
  parameters.length <= MAX_COLUMNS && parameters.every(({ type }) => type.name !== 'TVP');

/**
 * Makes a batch of a statement with parameters. Those go through `sp_executesql`, which ends the
 * temporary tables and SET options that it makes. A batch has no parameters, so the values go
 * ahead into a table, from which it takes them as variables: they never become text.
 */
export async function asBatch(wire: Wire, { text, parameters = [] }: Command): Promise<Command> {
  const types = parameters.map((parameter) => parameter.type.declaration(parameter));
  const each = (write: (name: string, type: string) => string): string =>
    parameters.map(({ name }, index) => write(name, types[index]!)).join(', ');

  await wire.batch(
    `drop table if exists ${VALUES}; create table ${VALUES} (${each((name, type) => `p${name} ${type} null`)})`,
  );
  await wire.send({
    kind: 'statement',
    text: `insert into ${VALUES} values (${each((name) => `@${name}`)})`,
    parameters,
  });
  const prelude = [
    `declare ${each((name, type) => `@${name} ${type}`)}`,
    `select ${each((name) => `@${name} = p${name}`)} from ${VALUES}`,
    // So that the last count of rows is 0, should the statement give none.
    `delete from ${VALUES} where 1 = 0`,
    `drop table ${VALUES}`,
  ];
  return { kind: 'batch', text: `${prelude.join('; ')}; ${text}` };
}
