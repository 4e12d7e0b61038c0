import type { ValueType } from '../../contract/describer';
import type { Field, ValueField } from '../../query-files/model';
import { literal, orNull, scalarType } from '../source-text';

export const arrayOf = (type: string): string =>
  /^\w+(\[\])*$/.test(type) ? `${type}[]` : `(${type})[]`;
export const property = (name: string): string =>
  /^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name);

export function typeOf({ kind, values, element, holdsNull = false }: ValueType): string {
  if (element) return arrayOf(orNull(typeOf(element), holdsNull));
  return values?.length ? values.map(literal).join(' | ') : scalarType(kind);
}

export const valueType = ({ override, type, nullable }: ValueField): string =>
  orNull(override ?? typeOf(type), nullable);

export function objectType(fields: readonly Field[], indent: string): string {
  const lines = fields.map((field) => {
    const type =
      'fields' in field
        ? orNull(
            objectType(field.fields, `${indent}  `) + (field.isArray ? '[]' : ''),
            field.nullable,
          )
        : valueType(field);
    return `${indent}  ${property(field.name)}: ${type};\n`;
  });
  return `{\n${lines.join('')}${indent}}`;
}
