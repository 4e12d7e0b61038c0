import type { ValueType } from '../../contract/describer';
import type { Field, ParameterModel } from '../../query-files/model';
import type { ColumnType } from '../../values/column-type';
import { pageQuery } from '../paging';
import { swagger } from '../swagger';
import type { View } from './view';

const SCHEMAS: Record<ColumnType, object> = {
  text: { type: 'string' },
  integer: { type: 'integer' },
  bigint: { type: 'string', pattern: '^-?\\d+$' },
  decimal: { type: 'string', format: 'decimal' },
  float: { type: 'number' },
  boolean: { type: 'boolean' },
  date: { type: 'string', format: 'date' },
  time: { type: 'string', format: 'time' },
  timestamp: { type: 'string', format: 'date-time' },
  uuid: { type: 'string', format: 'uuid' },
  binary: { type: 'object' },
  json: {},
  other: {},
};

const arrayOf = (items: object): object => ({ type: 'array', items });

const orNull = (schema: object, nullable = false): object =>
  nullable && 'type' in schema ? { ...schema, nullable } : schema;

const valueSchema = ({ kind, values, element, holdsNull }: ValueType): object =>
  element ? arrayOf(orNull(valueSchema(element), holdsNull)) : { ...SCHEMAS[kind], enum: values };

export const objectOf = (properties: Record<string, object>): object => ({
  type: 'object',
  required: Object.keys(properties),
  properties,
});

function rowSchema(fields: readonly Field[]): object {
  const properties = fields.map((field) => {
    const one = 'fields' in field ? rowSchema(field.fields) : valueSchema(field.type);
    const schema = 'fields' in field && field.isArray ? arrayOf(one) : one;
    return [field.name, orNull(schema, field.nullable)] as const;
  });
  return objectOf(Object.fromEntries(properties));
}

export const pageOf = (item: object): object =>
  objectOf({ items: arrayOf(item), nextCursor: { type: 'string', nullable: true } });

export function parameterOf({ name, type, isList, fallback, range }: ParameterModel): {
  name: string;
  required: boolean;
  schema: object;
} {
  const one = { ...valueSchema(type), minimum: range?.[0], maximum: range?.[1] };
  const schema = isList ? arrayOf(one) : { ...one, default: fallback ?? undefined };
  return { name, required: fallback === undefined, schema };
}

export const swaggerOf = ({ name, query }: View): MethodDecorator[] => [
  swagger().ApiOperation({
    operationId: `view-${name.replaceAll('/', '.')}`,
    summary: query.header.doc.split('\n')[0] || name,
  }),
  // Decorators apply from the last to the first.
  ...(query.header.page ? pageQuery() : []),
  ...query.parameters.map((parameter) => swagger().ApiQuery(parameterOf(parameter))).reverse(),
  swagger().ApiOkResponse({ description: 'The rows', schema: pageOf(rowSchema(query.fields)) }),
];
