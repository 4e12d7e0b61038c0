import type { Driver } from 'typeorm';
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import { type Change, endOf } from '../text/words';
import { declare } from '../values/sql-type';
import { columnType } from './orm-parameter';
import type { WriteStatement } from './write-statement';

/** The variable into which TypeORM's inserts and updates put what they return. */
export const OUTPUT_TABLE = '@OutputTable';
/** The same for the statements that TypeORM gives none. */
export const RETURNED = '@Returned';

const isRowVersion = ({ type }: ColumnMetadata): boolean => type === 'rowversion';

/**
 * The keys by which a returned rowversion is read again. Keys of text are left out: in a table
 * variable they would have the database's collation, which may conflict with their own.
 */
function keysToReread(driver: Driver, columns: readonly ColumnMetadata[]): ColumnMetadata[] {
  const keys = columns.find(isRowVersion)?.entityMetadata.primaryColumns ?? [];
  return keys.some((key) => driver.normalizeType(key).includes('char')) ? [] : keys;
}

const missingFrom = (
  columns: readonly ColumnMetadata[],
  keys: ColumnMetadata[],
): ColumnMetadata[] =>
  keys.filter((key) => !columns.some(({ databaseName }) => databaseName === key.databaseName));

/** TypeORM's own declaration drops a decimal's scale, and a rowversion cannot be written to. */
export function declareOutput(driver: Driver, name: string, columns: ColumnMetadata[]): string {
  const all = [...columns, ...missingFrom(columns, keysToReread(driver, columns))];
  const definitions = all.map((column) => {
    const type = columnType(driver.normalizeType(column), column.precision, column.scale);
    const wide = type?.name.includes('var') && !isRowVersion(column);
    const declared = !type
      ? driver.normalizeType(column)
      : wide
        ? `${type.name}(max)`
        : declare(type);
    return `${driver.escape(column.databaseName)} ${declared}`;
  });
  return `DECLARE ${name} TABLE (${definitions.join(', ')})`;
}

/**
 * Makes a statement's OUTPUT clause fit for a table with triggers. Without INTO, as in a soft
 * delete, it is error 334 there. And it gives a rowversion as it was before the triggers ran.
 */
export function outputPastTriggers(driver: Driver, write: WriteStatement): Change[] {
  const { text, words, verb, table } = write;
  const output = words.findIndex(({ key }, at) => key === 'output' && words[at + 2]?.key === '.');
  const clause = readOutput(write, output);
  if (!clause) return [];
  const { columns, last } = clause;
  const hasInto = words[last + 1]?.key === 'into';
  const variable = hasInto ? OUTPUT_TABLE : RETURNED;
  if (hasInto && words[last + 2]?.text !== OUTPUT_TABLE) return [];

  const name = (column: ColumnMetadata): string => driver.escape(column.databaseName);
  const keys = keysToReread(driver, columns);
  // TypeORM puts the table's own name before a deleted row's columns, which the server refuses.
  const row = verb === 'delete' ? 'DELETED' : 'INSERTED';
  const items = [
    ...columns.map((column, at) => `${clause.rows[at] ?? row}.${name(column)}`),
    ...missingFrom(columns, keys).map((key) => `${row}.${name(key)}`),
  ].join(', ');

  const after: string[] = [];
  const version = columns.find(isRowVersion);
  if (version && keys.length > 0 && (clause.rows[columns.indexOf(version)] ?? row) === 'INSERTED') {
    const matches = keys.map((key) => `t.${name(key)} = o.${name(key)}`).join(' AND ');
    after.push(
      `UPDATE o SET ${name(version)} = t.${name(version)} FROM ${variable} o JOIN ${table} t ON ${matches}`,
    );
  }
  if (!hasInto) after.push(`SELECT * FROM ${variable}`);
  return [
    { start: 0, end: 0, text: hasInto ? '' : `${declareOutput(driver, variable, columns)}; ` },
    {
      start: words[output + 1]!.start,
      end: endOf(words[last]!),
      text: hasInto ? items : `${items} INTO ${variable}`,
    },
    { start: text.length, end: text.length, text: after.map((one) => `\n; ${one}`).join('') },
  ];
}

/** Nothing unless it lists only columns of the entity, each once: others' types are not known. */
function readOutput(
  { words, columns: known }: WriteStatement,
  output: number,
): { columns: ColumnMetadata[]; rows: (string | undefined)[]; last: number } | undefined {
  if (output < 0) return undefined;
  const columns: ColumnMetadata[] = [];
  const rows: (string | undefined)[] = [];
  for (let at = output + 1; ; at += 4) {
    const column = words[at + 1]?.key === '.' ? known.get(words[at + 2]?.name ?? '') : undefined;
    if (!column || columns.includes(column)) return undefined;
    columns.push(column);
    rows.push(
      /^(inserted|deleted)$/.test(words[at]!.key) ? words[at]!.key.toUpperCase() : undefined,
    );
    const next = words[at + 3]?.key ?? ';';
    if (/^(into|where|values|select|default|;)$/.test(next)) return { columns, rows, last: at + 2 };
    if (next !== ',') return undefined;
  }
}
