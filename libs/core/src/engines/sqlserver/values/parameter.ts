import { InvalidQueryError } from '../../../errors/tandem.errors';
import { TableValue, TypedValue, ValueList } from '../../../sql-text/parameters';
import { quote } from '../text/quote';
import { fitType, inferType } from './choose-type';
import { listJson, rowsJson } from './list';
import { parseType, type SqlType } from './sql-type';
import { type Parameter, tedious } from './tedious';
import { toWire } from './to-wire';
import { wireType } from './wire-type';

/** The server's 2,100, less the two that `sp_executesql` takes for itself. */
export const MAX_PARAMETERS = 2098;

export function toParameter(name: string, value: unknown, tenant: string | undefined): Parameter {
  if (value instanceof TableValue && !value.typeName) {
    return parameter(name, rowsJson(value), { name: 'nvarchar', size: Infinity });
  }
  if (value instanceof TableValue) return tableParameter(name, value, tenant);
  if (value instanceof ValueList) {
    return parameter(name, listJson(value), { name: 'nvarchar', size: Infinity });
  }
  if (value instanceof TypedValue) return parameter(name, value.value, parseType(value.type));
  if (Array.isArray(value)) {
    throw new InvalidQueryError(
      "SQL Server has no arrays: use sql.list(), sql.table(), or sql.typed(value, 'json')",
    );
  }
  return parameter(name, value, inferType([value]));
}

export function outputParameter(name: string, declaration: string, input: unknown): Parameter {
  const value = input instanceof TypedValue ? input.value : input;
  return { ...parameter(name, value, parseType(declaration)), output: true };
}

function parameter(name: string, value: unknown, declared: SqlType): Parameter {
  const type = fitType(declared, [value]);
  return { name, value: toWire(value, type), output: false, ...wireType(type) };
}

function tableParameter(name: string, table: TableValue, tenant: string | undefined): Parameter {
  const names = Object.keys(table.columns);
  if (table.rows.some((row) => row.length !== names.length || row.includes(undefined))) {
    throw new InvalidQueryError(
      `Each row of ${table.typeName} must hold ${names.length} values: give one for each column, and null for NULL`,
    );
  }
  const types = Object.values(table.columns).map((declaration, index) => {
    const type = parseType(declaration);
    // The table type converts it to the same value, and Babelfish takes no datetimeoffset here.
    const sent: SqlType = type.inUtc ? { name: 'datetime2', scale: type.scale } : type;
    return fitType(
      sent,
      table.rows.map((row) => row[index]),
    );
  });
  const [typeName, schema = tenant] = table.typeName
    .split('.')
    .map((part) => part.replace(/^\[(.*)\]$/, '$1'))
    .reverse();
  return {
    name,
    output: false,
    // The driver would put the type's name into the declaration unquoted.
    type: { ...tedious().TYPES.TVP, declaration: () => `${quote(schema, typeName)} readonly` },
    value: {
      schema,
      name: typeName,
      columns: types.map((type, index) => ({ name: names[index], ...wireType(type) })),
      rows: table.rows.map((row) => types.map((type, index) => toWire(row[index], type))),
    },
  };
}
