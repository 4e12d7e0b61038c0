import type { ValueType } from '../../contract/describer';
import type { ParameterModel } from '../../query-files/model';
import { literal, orNull } from '../source-text';
import { arrayOf, typeOf } from './render-types';

/** What a caller may pass, which is more than what is read. */
function inputType(type: ValueType): string {
  const { kind, element, holdsNull = false } = type;
  if (element) return `readonly ${arrayOf(orNull(inputType(element), holdsNull))}`;
  return typeOf(type) + (kind === 'bigint' || kind === 'decimal' ? ' | number' : '');
}

/** The parameter's line in the interface. */
export function declaration(parameter: ParameterModel): string {
  const { name, type, isList, nullable, fallback, columns } = parameter;
  const cells = columns?.map(
    (one) => `    ${one.name}: ${orNull(inputType(one.type), one.nullable)};\n`,
  );
  const whole = cells
    ? `readonly {\n${cells.join('')}  }[]`
    : isList
      ? `readonly ${arrayOf(inputType(type))}`
      : orNull(inputType(type), nullable);
  return `  ${name}${fallback === undefined ? '' : '?'}: ${whole};\n`;
}

/** An array would otherwise travel as one of the database's own, and a string as it is. */
const EACH_AS_JSON = '.map((one) => (one === null ? null : JSON.stringify(one)))';

/** The parameter's entry among the values of `sql.text`. */
export function argument(parameter: ParameterModel): string {
  const { name, type, isList, nullable, fallback, declareAs, columns } = parameter;
  let given = `params.${name}`;
  if (columns) {
    const types = columns.map((column) => `${column.name}: ${literal(column.declared)}`);
    return `${name}: sql.rows(${given}, { ${types.join(', ')} })`;
  }
  if (isList) {
    const members = given + (type.kind === 'json' ? EACH_AS_JSON : '');
    return `${name}: sql.list(${members}${declareAs ? `, ${literal(declareAs)}` : ''})`;
  }
  if (type.element?.kind === 'json') {
    given += nullable ? `?${EACH_AS_JSON} ?? null` : EACH_AS_JSON;
    return `${name}: ${given}`;
  }
  const constant =
    fallback instanceof Date
      ? `new Date(${literal(fallback.toISOString())})`
      : typeof fallback === 'string'
        ? literal(fallback)
        : JSON.stringify(fallback);
  const otherwise =
    nullable && fallback !== null
      ? `${given} === undefined ? ${constant} : ${given}`
      : `${given} ?? ${constant}`;
  let value = fallback === undefined ? given : otherwise;
  if (type.kind === 'json') value = `(${value}) === null ? null : JSON.stringify(${given})`;
  return `${name}: ${declareAs ? `sql.typed(${value}, ${literal(declareAs)})` : value}`;
}
