import type { DataSource } from 'typeorm';
import {
  DescribeError,
  type Describer,
  type StatementDescription,
  type StatementToDescribe,
  type StoredColumn,
  type StoredTable,
} from '../../../contract/describer';
import { quote } from '../text/quote';
import { declare, parseType, splitCollation } from '../values/sql-type';
import { describeArguments } from './describe-arguments';
import { type ResolvedParameter, resolveParameter, valueType } from './describe-types';

interface ResultColumn {
  is_hidden: boolean;
  name: string | null;
  system_type_name: string | null;
}

interface ServerError {
  number?: unknown;
  message: string;
  precedingErrors?: ServerError[];
}

const TYPE = `coalesce(type_name(system_type_id), type_name(user_type_id))
  + case when max_length = -1 then '(max)' else '' end`;
/** An id means something only in the database that gave it. */
const OF_OBJECT = `object_id = object_id(@0) and coalesce(parsename(@0, 3), db_name()) = db_name()`;

const COLUMNS = `
  select name, is_nullable as nullable, ${TYPE} as type, is_hidden as hidden
  from sys.columns where ${OF_OBJECT} order by column_id`;
const PARAMETERS = `
  select name, ${TYPE} as type
  from sys.all_parameters where ${OF_OBJECT} and parameter_id > 0 order by parameter_id`;
const BABELFISH = `select cast(serverproperty('BabelfishVersion') as nvarchar(20)) as version`;

/**
 * Parameters take their types from what they meet, and are declared while the statement is
 * described: sp_describe_undeclared_parameters refuses a parameter that is used twice.
 */
export class SqlServerDescriber implements Describer {
  readonly engine = 'sqlserver';
  private isBabelfish: boolean | undefined;

  constructor(private readonly dataSource: DataSource) {}

  async table(name: string): Promise<StoredTable | undefined> {
    const all = await this.dataSource.query<(StoredColumn & { hidden: boolean })[]>(COLUMNS, [
      name,
    ]);
    // A `*` leaves out the hidden period of a temporal table.
    return all.length > 0 ? { columns: all.filter(({ hidden }) => !hidden) } : undefined;
  }

  procedure(name: string): Promise<StoredColumn[] | undefined> {
    return this.dataSource.query<StoredColumn[]>(PARAMETERS, [name]);
  }

  rows(columns: Readonly<Record<string, string>>): string {
    const cells = Object.entries(columns).map(([name, declared]) => {
      const type = declare(parseType(splitCollation(declared)[0]));
      return `cast(null as ${type}) as ${quote(name)}`;
    });
    return `(select ${cells.join(', ')})`;
  }

  async describe(statement: StatementToDescribe): Promise<StatementDescription> {
    const resolved = statement.parameters.map(resolveParameter);
    const untyped = resolved.indexOf(undefined);
    const columns = await this.resultColumns(statement, resolved).catch((error: unknown) => {
      // A misspelt name leaves its parameter without a type, and is the better thing to report.
      if (untyped === -1 || !(error instanceof DescribeError) || error.place.word) throw error;
      return [];
    });
    if (untyped !== -1) {
      const { name } = statement.parameters[untyped]!;
      throw new DescribeError(
        `the type of :${name} does not follow from the statement. Add "-- @param ${name} TYPE"`,
        { parameter: untyped },
      );
    }
    const aliases = statement.aliases.length === columns.length ? statement.aliases : [];
    return {
      parameters: resolved.map((one) => ({ type: one!.type, declareAs: one!.declareAs })),
      columns: columns.map((column, index) => ({
        name: aliases[index] ?? column.name?.replace('?column?', '') ?? '',
        type: valueType(column.system_type_name ?? ''),
      })),
    };
  }

  private async resultColumns(
    statement: StatementToDescribe,
    resolved: readonly (ResolvedParameter | undefined)[],
  ): Promise<ResultColumn[]> {
    this.isBabelfish ??= Boolean(
      (await this.dataSource.query<{ version: string | null }[]>(BABELFISH))[0]!.version,
    );
    const given = describeArguments(statement, resolved, this.isBabelfish);
    if (!given[0]) return [];
    try {
      const rows = await this.dataSource.query<ResultColumn[] | undefined>(
        `exec sp_describe_first_result_set @0${given.length > 1 ? ', @1' : ''}`,
        given,
      );
      return (rows ?? []).filter((row) => !row.is_hidden);
    } catch (error) {
      const last = (error as { driverError?: ServerError }).driverError;
      if (typeof last?.number !== 'number') throw error;
      // The last error only says that the batch could not be analyzed.
      const { message } = last.precedingErrors?.[0] ?? last;
      const word = /['"]([^'"]+)['"]|column ([\w.]+) does not/.exec(message);
      throw new DescribeError(message.replace(/\.$/, ''), { word: word?.[1] ?? word?.[2] });
    }
  }
}
