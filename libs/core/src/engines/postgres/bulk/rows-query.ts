import type { Syntax } from '../../../contract/syntax';
import { InvalidQueryError } from '../../../errors/tandem.errors';
import { TypedValue } from '../../../sql-text/parameters';
import { isDay } from '../../../values/is-day';
import { identifier } from '../text/quote';

/**
 * SQL Server's names, so that one query serves both engines; and types whose cast would cut a
 * value to their length without a word.
 */
const ALIASES: Readonly<Record<string, string>> = {
  nvarchar: 'varchar',
  'character varying': 'varchar',
  'char varying': 'varchar',
  ntext: 'text',
  char: 'bpchar',
  character: 'bpchar',
  bpchar: 'bpchar',
  nchar: 'bpchar',
  varchar: 'varchar',
  decimal: 'numeric',
  dec: 'numeric',
  numeric: 'numeric',
  tinyint: 'smallint',
  uniqueidentifier: 'uuid',
  binary: 'bytea',
  varbinary: 'bytea',
  datetime: 'timestamp',
  datetime2: 'timestamp',
  datetimeoffset: 'timestamptz',
  varbit: 'varbit',
  'bit varying': 'varbit',
};
const PARTS = /^(.*?)(?: ?\( ?\w+(?: ?, ?(\d+))? ?\))?((?:\[\])*)( collate .*)?$/i;

function castOf(declaration: string): { type: string; scale: number; collate: string } {
  const [, name, scale, brackets, collate = ''] = PARTS.exec(declaration)!;
  const key = name!.toLowerCase();
  const bit = key === 'bit' && (declaration.includes('(') ? 'varbit' : 'boolean');
  const alias = bit || (Object.hasOwn(ALIASES, key) && ALIASES[key]);
  const type = alias
    ? alias + brackets!
    : declaration.slice(0, declaration.length - collate.length);
  return { type, scale: type === 'numeric' ? Number(scale ?? 0) : 0, collate };
}

const ZONELESS = /^timestamp( ?\(\d\))?( without time zone)?$/i;
const WITH_OFFSET = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d)?)(\.\d+)? ?(Z|[+-]\d\d(:?\d\d)?)$/;

/** A `timestamp` would drop the offset of a text without a word. */
function asInstant(cell: unknown): unknown {
  const [, day, time, fraction = '', zone, minutes] =
    (typeof cell === 'string' && WITH_OFFSET.exec(cell)) || [];
  if (!zone || !isDay(day!)) return cell;
  if (/^\.\d{3}0*[1-9]/.test(fraction)) {
    throw new InvalidQueryError(
      'sql.rows() cannot convert microseconds with an offset: declare the column timestamptz',
    );
  }
  return new Date(`${day}T${time}${fraction}${zone}${zone === 'Z' || minutes ? '' : ':00'}`);
}

/** One array for each column, so that any number of rows shares one text. */
export const rowsQuery: Syntax['rows'] = ({ columns, rows }, bind) => {
  const arrays: string[] = [];
  const fields = Object.entries(columns).map(([name, declaration], at) => {
    const { type, scale, collate } = castOf(declaration);
    // `unnest` would flatten an array of arrays, so those travel as text.
    const nests = type.endsWith('[]');
    const isZoneless = ZONELESS.test(type);
    const cells = rows.map((row) => {
      const cell = row[at];
      return Array.isArray(cell) ? new TypedValue(cell, type) : isZoneless ? asInstant(cell) : cell;
    });
    arrays.push(`pg_catalog.unnest(cast(${bind(cells)} as ${nests ? 'text' : type}[]))`);
    const value = nests ? `cast(c${at} as ${type})` : `c${at}`;
    // Adding a zero of the declared scale pads a decimal, and never rounds it.
    return `${value}${scale ? ` + 0.${'0'.repeat(scale)}` : ''}${collate} as ${identifier(name)}`;
  });
  const names = arrays.map((_, at) => `c${at}`).join(', ');
  return `(select ${fields.join(', ')} from rows from (${arrays.join(', ')}) as given (${names}))`;
};
