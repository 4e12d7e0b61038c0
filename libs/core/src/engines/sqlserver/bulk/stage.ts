import { randomBytes } from 'node:crypto';
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import { withoutTransformer } from '../../../contract/bulk-plan';
import { InvalidValueError } from '../../../errors/database.errors';
import type { Wire } from '../connection/wire';
import { persistentValue } from '../orm/orm-driver';
import { columnType, fromLocal } from '../orm/orm-parameter';
import { quote } from '../text/quote';
import { fitType, inferType } from '../values/choose-type';
import { typeNameOf } from '../values/columns';
import { withLocalDates } from '../values/local-time';
import { declare, type SqlType } from '../values/sql-type';
import type { WireColumn } from '../values/tedious';
import { toWire } from '../values/to-wire';
import { wireType } from '../values/wire-type';

const IDENTITY = 0x10;

/** A column as the table has it; an entity may know less, or know it wrongly. */
export interface Described {
  readonly column: ColumnMetadata;
  /** None for a `sql_variant`, a shape or a `hierarchyid`, which no parameter can be. */
  readonly type: SqlType | undefined;
  readonly isIdentity: boolean;
}

export async function describe(
  wire: Wire,
  table: string,
  columns: readonly ColumnMetadata[],
): Promise<Described[]> {
  if (columns.length === 0) return [];
  const names = columns.map((column) => quote(column.databaseName));
  let found: WireColumn[] = [];
  await wire.send(
    { kind: 'statement', text: `select top 0 ${names.join(', ')} from ${table}` },
    (request) => request.on('columnMetadata', (given) => (found = given as WireColumn[])),
  );
  return found.map((actual, at) => ({
    column: columns[at]!,
    type: columnType(typeNameOf(actual), actual.precision, actual.scale),
    // Babelfish does not set the flag.
    isIdentity: Boolean(actual.flags & IDENTITY) || columns[at]!.generationStrategy === 'increment',
  }));
}

/**
 * Makes a temporary table of the rows, with their position as `n` and their cells from `c0` on. A
 * load straight into the table would have to match each column's type exactly, and would leave its
 * constraints untrusted.
 */
export async function stageRows(
  wire: Wire,
  table: string,
  columns: readonly Described[],
  rows: readonly (readonly unknown[])[],
): Promise<string> {
  const stage = `#tandem_${randomBytes(6).toString('hex')}`;
  const staged = columns.map(({ column, type: known }, at) => {
    const plain = withoutTransformer(column);
    const stored = rows.map((row) => persistentValue(row[at], plain));
    const declared = known ?? commonType(column, stored);
    const given = stored.map((value) => fromLocal(value, declared));
    const values = wire.local ? (withLocalDates(given, declare(declared)) as unknown[]) : given;
    // Babelfish misreads a loaded decimal that is not of the widest kind.
    const type =
      declared.name === 'decimal' ? { ...declared, size: 38 } : fitType(declared, values);
    return { column, values, type };
  });
  const cells = rows.map((_, position) => [
    position,
    ...staged.map(({ values, type }) => toWire(values[position], type)),
  ]);

  // A cast keeps the column's collation, which the join needs, and sheds its identity.
  const casts = staged.map(
    ({ column, type }, at) => `, cast(${quote(column.databaseName)} as ${declare(type)}) as c${at}`,
  );
  await wire.batch(
    `select top 0 cast(null as int) as n${casts.join('')} into ${stage} from ${table}`,
  );
  if (rows.length === 0) return stage;
  const types = staged.map(({ type }, at) => [`c${at}`, wireType(type)] as const);
  await wire.load(stage, new Map([['n', wireType({ name: 'int' })], ...types]), cells);
  return stage;
}

/** A staged column has one type, and would make text of the numbers in a mix. */
function commonType({ propertyPath }: ColumnMetadata, values: readonly unknown[]): SqlType {
  const type = inferType(values);
  const isText = (value: unknown): boolean => inferType([value]).name === 'nvarchar';
  if (type.name !== 'nvarchar' || values.every(isText)) return type;
  throw new InvalidValueError(
    `A bulk load cannot mix types in ${propertyPath}: load one type at a time`,
  );
}
