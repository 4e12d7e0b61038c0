import type { DatabaseError, PoolClient } from 'pg';
import type { DataSource } from 'typeorm';
import {
  DescribeError,
  type Describer,
  type StatementDescription,
  type StatementToDescribe,
  type StoredTable,
} from '../../../contract/describer';
import { TableValue } from '../../../sql-text/parameters';
import { postgresSyntax } from '../postgres-syntax';
import { describeWithCasts, isRefusal, partsOf } from './describe-casts';
import { describeTable } from './describe-table';
import { TypeCatalog } from './describe-types';

export class PostgresDescriber implements Describer {
  readonly engine = 'postgres';
  private readonly types = new TypeCatalog();

  constructor(private readonly dataSource: DataSource) {}

  async table(name: string): Promise<StoredTable | undefined> {
    try {
      return await this.withClient((client) => describeTable(client, name));
    } catch (error) {
      // Describing the statement reports a malformed name, and says where it is.
      if (isRefusal(error)) return undefined;
      throw error;
    }
  }

  rows(columns: Readonly<Record<string, string>>): string {
    return postgresSyntax.rows(new TableValue('', columns, []), () => 'null');
  }

  describe(statement: StatementToDescribe): Promise<StatementDescription> {
    return this.withClient(async (client) => {
      const { wire, casts } = await describeWithCasts(client, statement, this.types).catch(
        (error: unknown) => {
          throw isRefusal(error)
            ? toDescribeError(error, partsOf(statement, []), statement)
            : error;
        },
      );
      const oids = [...wire.parameters, ...wire.fields.map((field) => field.dataTypeID)];
      const typeOf = await this.types.lookUp(client, oids);
      return {
        parameters: wire.parameters.map((oid, at) => ({ type: typeOf(oid), castTo: casts[at] })),
        columns: wire.fields.map(({ name, dataTypeID }) => ({
          name: name === '?column?' ? '' : name,
          type: typeOf(dataTypeID),
        })),
      };
    });
  }

  private async withClient<T>(work: (client: PoolClient) => Promise<T>): Promise<T> {
    const runner = this.dataSource.createQueryRunner();
    try {
      return await work((await runner.connect()) as PoolClient);
    } finally {
      await runner.release();
    }
  }
}

function toDescribeError(
  error: DatabaseError,
  parts: string[],
  of: StatementToDescribe,
): DescribeError {
  const number = /\$(\d+)/.exec(error.message)?.[1];
  const parameter = number === undefined ? undefined : Number(number) - 1;
  const name = of.parameters[parameter ?? -1]?.name;
  let message = name ? error.message.replace(/\$\d+/, `:${name}`) : error.message;
  if (name && (error.code === '42P18' || error.code === '42P08')) {
    message += `. Add "-- @param ${name} TYPE", or write cast(:${name} as TYPE)`;
  } else if (error.hint) {
    message += `. ${error.hint.replace(/\.$/, '')}`;
  }
  if (error.position === undefined) return new DescribeError(message, { parameter });

  // The server counts characters, from 1.
  let offset = [...parts.join('')].slice(0, Number(error.position) - 1).join('').length;
  let index = 0;
  while (index < parts.length - 1 && offset >= parts[index]!.length) {
    offset -= parts[index++]!.length;
  }
  return new DescribeError(message, { part: [index, offset] });
}
