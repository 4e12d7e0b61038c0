import { InvalidQueryError } from '../../../errors/tandem.errors';
import type { TableValue, ValueList } from '../../../sql-text/parameters';
import { fitType, inferType } from './choose-type';
import { toDecimal } from './decimal';
import { hasEscapes, isLongText, unescaped, withoutDot } from './json-strings';
import { declare, parseType, splitCollation, type SqlType } from './sql-type';
import { dayText, instantText, timeText } from './temporal';
import { toText, toWire } from './to-wire';

function memberType({ values, type }: ValueList): SqlType {
  return fitType(type ? parseType(splitCollation(type)[0]) : inferType(values), values);
}

/** Whether it has a text that Babelfish's `openjson … with` would change. */
function isDelicate({ values }: ValueList, type: SqlType): boolean {
  return (
    type.name.endsWith('char') &&
    textsOf(values).some((text) => hasEscapes(text) || isLongText(text))
  );
}

const textsOf = (values: readonly unknown[]): string[] =>
  values.filter((value) => value !== null && value !== undefined).map(toText);

/** The subquery that gives the members of a list which was sent as `listJson`. */
export function listQuery(placeholder: string, list: ValueList): string {
  const type = memberType(list);
  const [, collation] = splitCollation(list.type ?? '');
  if (isDelicate(list, type)) {
    const text = unescaped(withoutDot('[value]'), textsOf(list.values).join(''));
    return `select cast(${text} as ${declare(type)})${collation} from openjson(${placeholder})`;
  }
  return type.name === 'varbinary'
    ? `select convert(${declare(type)}, [value], 1) from openjson(${placeholder}) with ([value] varchar(max) '$')`
    : `select [value]${collation} from openjson(${placeholder}) with ([value] ${declare(type)} '$')`;
}

export function listJson(list: ValueList): string {
  const type = memberType(list);
  const members = list.values.map((value) => toJson(value, type));
  if (!isDelicate(list, type)) return JSON.stringify(members);
  return JSON.stringify(members.map((text) => (text === null ? null : `${text as string}.`)));
}

/** The rows of `sql.rows`, each an array of cells that are written as a list's members are. */
export function rowsJson({ columns, rows }: TableValue): string {
  const types = Object.values(columns).map(parseType);
  return JSON.stringify(rows.map((row) => types.map((type, at) => toJson(row[at], type))));
}

function toJson(value: unknown, type: SqlType): unknown {
  if (value === undefined)
    throw new InvalidQueryError('A member of a list is undefined: pass null for NULL');
  const wire = toWire(value, type);
  if (wire === null) return null;
  switch (type.name) {
    case 'decimal':
      return toDecimal(value).toFixed();
    case 'bigint':
      return (wire as bigint).toString();
    case 'bit':
      return Number(wire);
    case 'varbinary':
      return `0x${(wire as Buffer).toString('hex')}`;
    case 'date':
      return dayText(wire as Date);
    case 'time':
      return timeText(wire as Date);
    case 'datetime':
    case 'smalldatetime':
    case 'datetime2':
    case 'datetimeoffset':
      return instantText(wire as Date);
    default:
      return wire;
  }
}
