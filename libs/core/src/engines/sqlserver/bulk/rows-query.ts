import type { Syntax } from '../../../contract/syntax';
import { TableValue } from '../../../sql-text/parameters';
import { quote } from '../text/quote';
import { fitType } from '../values/choose-type';
import { isLongText, unescaped, withoutDot } from '../values/json-strings';
import { declare, parseType, splitCollation, type SqlType } from '../values/sql-type';
import { toText } from '../values/to-wire';

/** One JSON parameter, which needs no table type and knows no limit of 1,000 rows. */
export const rowsQuery: Syntax['rows'] = (table, bind) => {
  const fields = Object.entries(table.columns).map(([name, declared], at) => {
    const values = table.rows.map((row) => row[at]);
    const [plain, collation] = splitCollation(declared);
    const type = fitType(parseType(plain), values);
    const field = jsonField(at, type, values);
    const text = `${field.value}${collation} as ${quote(name)}`;
    return { ...field, name, type, text };
  });
  const rows = table.rows.map((row) =>
    row.map((cell, at) => (fields[at]!.isLong && cell !== null ? `${toText(cell)}.` : cell)),
  );
  const types = Object.fromEntries(fields.map(({ name, type }) => [name, declare(type)]));
  const all = `openjson(${bind(new TableValue('', types, rows))})`;
  const source = fields.some(({ isLong }) => isLong)
    ? `${all} as r cross apply openjson(N'[' + r.[value] + N']')`
    : all;
  const paths = fields.map(({ path }) => path).join(', ');
  return `(select ${fields.map(({ text }) => text).join(', ')} from ${source} with (${paths}) as j)`;
};

/** How one column is read from a row, `r`, that is a JSON array. */
interface JsonField {
  /** Its entry in `openjson … with`. */
  readonly path: string;
  readonly value: string;
  /** Each text must be sent with a dot after it, and `r` must be there. */
  readonly isLong?: boolean;
}

function jsonField(at: number, type: SqlType, values: readonly unknown[]): JsonField {
  const [name, declared] = [`c${at}`, declare(type)];
  const path = (as: string): string => `${name} ${as} '$[${at}]'`;
  if (type.name === 'varbinary') {
    return { path: path('varchar(max)'), value: `convert(${declared}, ${name}, 1)` };
  }
  if (!type.name.endsWith('char')) return { path: path(declared), value: name };

  const texts = values.map((value) => (value === null ? '' : toText(value)));
  const isLong = texts.some(isLongText);
  const whole = isLong
    ? `(select ${withoutDot('[value]')} from openjson(r.[value]) where [key] = '${at}')`
    : name;
  const value = `cast(${unescaped(whole, texts.join(''))} as ${declared})`;
  return { path: isLong ? `${name} int '$.none'` : path('nvarchar(4000)'), value, isLong };
}
