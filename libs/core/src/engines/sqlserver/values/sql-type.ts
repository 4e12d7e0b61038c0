import { InvalidQueryError } from '../../../errors/tandem.errors';

/** A type that values travel as. `size` is a length (`Infinity` for max) or a precision. */
export interface SqlType {
  readonly name: TypeName;
  readonly size?: number;
  readonly scale?: number;
  /** A `datetimeoffset` that is sent without its own offset, which a `datetime2` would drop. */
  readonly inUtc?: boolean;
}

const NAMES = [
  ...['nvarchar', 'varchar', 'varbinary', 'decimal', 'float', 'real', 'bit', 'uniqueidentifier'],
  ...['tinyint', 'smallint', 'int', 'bigint'],
  ...['date', 'time', 'datetime', 'smalldatetime', 'datetime2', 'datetimeoffset'],
] as const;
export type TypeName = (typeof NAMES)[number];

/** The longest value of each type, short of max. */
export const LONGEST = { nvarchar: 4000, varchar: 8000, varbinary: 8000 } as const;

/** Types that travel as another, and PostgreSQL's names, so that one query serves both engines. */
const ALIASES: Readonly<Record<string, string>> = {
  char: 'varchar',
  nchar: 'nvarchar',
  sysname: 'nvarchar(128)',
  text: 'nvarchar(max)',
  ntext: 'nvarchar(max)',
  xml: 'nvarchar(max)',
  json: 'nvarchar(max)',
  jsonb: 'nvarchar(max)',
  binary: 'varbinary',
  image: 'varbinary(max)',
  bytea: 'varbinary(max)',
  rowversion: 'varbinary(8)',
  numeric: 'decimal',
  dec: 'decimal',
  money: 'decimal(19,4)',
  smallmoney: 'decimal(10,4)',
  integer: 'int',
  boolean: 'bit',
  uuid: 'uniqueidentifier',
  timestamp: 'datetime2',
  timestamptz: 'datetimeoffset',
  'double precision': 'float',
};

/** Undefined for a type that no parameter can have. */
export function findType(declaration: string): SqlType | undefined {
  const [, name = '', size, scale] =
    /^\s*([a-z][a-z\d ]*?)\s*(?:\(\s*(\d+|max)\s*(?:,\s*(\d+)\s*)?\))?\s*$/.exec(
      declaration.toLowerCase(),
    ) ?? [];
  const alias = Object.hasOwn(ALIASES, name) ? ALIASES[name]! : name;
  if (alias.includes('(')) return findType(alias);
  const known = NAMES.find((candidate) => candidate === alias);
  const length = size === undefined ? undefined : size === 'max' ? Infinity : Number(size);

  switch (known) {
    case undefined:
      return undefined;
    case 'nvarchar':
    case 'varchar':
    case 'varbinary':
      return {
        name: known,
        size: length && length > LONGEST[known] ? Infinity : length || LONGEST[known],
      };
    case 'decimal': {
      const type = { name: known, size: length ?? 18, scale: Number(scale ?? 0) };
      return type.size >= 1 && type.size <= 38 && type.scale <= type.size ? type : undefined;
    }
    case 'time':
    case 'datetime2':
    case 'datetimeoffset':
      return { name: known, scale: Math.min(length ?? 7, 7), inUtc: name === 'timestamptz' };
    default:
      return { name: known };
  }
}

export function parseType(declaration: string): SqlType {
  const type = findType(declaration);
  if (!type)
    throw new InvalidQueryError(
      `"${declaration}" is not a SQL Server parameter type: write one such as int, nvarchar(50) or decimal(9, 2)`,
    );
  return type;
}

/** The type, and the clause after it or ''. A subquery's text may conflict with a column's collation. */
export function splitCollation(declaration: string): [type: string, collation: string] {
  const at = /\s+collate\s+\w+$/i.exec(declaration)?.index ?? declaration.length;
  return [declaration.slice(0, at), declaration.slice(at)];
}

export function declare({ name, size, scale }: SqlType): string {
  const sizes = [size === Infinity ? 'max' : size, scale].filter((part) => part !== undefined);
  return sizes.length > 0 ? `${name}(${sizes.join(',')})` : name;
}
