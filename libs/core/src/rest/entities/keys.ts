import { MoreThan, Raw } from 'typeorm';
import { invalid, invalidCursor } from '../refusals';
import { encode } from './codecs';
import { FineTime, fineValue } from './fine-time';
import { nest, type Row } from './representation';
import type { Field, Resource } from './resource';

/** The entity's values for the fields of `resource.key`, in their order. */
export type Key = readonly unknown[];

/** Routers take only plain names for their parameters. */
export const parameterName = ({ path }: Field, index: number): string =>
  /^[a-z]\w*$/i.test(path) ? path : `key${index + 1}`;

export const keyOf = ({ key }: Resource, entity: object): Key =>
  key.map(({ column }): unknown => column.getEntityValue(entity));

export const keyToJson = ({ key }: Resource, values: Key): (string | number | boolean)[] =>
  key.map(({ codec }, index) => encode(codec, values[index]) as string | number | boolean);

export const keyToPath = (resource: Resource, values: Key): string =>
  keyToJson(resource, values).map(encodeURIComponent).join('/');

export function keyFromPath({ key }: Resource, parameters: Record<string, string>): Key {
  return key.map((field, index) => {
    const name = parameterName(field, index);
    const text = parameters[name] ?? '';
    const isLiteral = /^(-?(0|[1-9]\d*)(\.\d+)?|true|false)$/.test(text);
    const value =
      field.codec.decode(text) ?? (isLiteral ? field.codec.decode(JSON.parse(text)) : undefined);
    if (value === undefined) throw invalid(name, `must be ${field.codec.expected}`);
    return value;
  });
}

export const keyToCursor = (resource: Resource, values: Key): string =>
  Buffer.from(JSON.stringify([resource.name, ...keyToJson(resource, values)])).toString(
    'base64url',
  );

export function keyFromCursor({ name, key }: Resource, cursor: unknown): Key {
  let parts: unknown;
  try {
    parts = typeof cursor === 'string' && JSON.parse(Buffer.from(cursor, 'base64url').toString());
  } catch {
    // Refused below, as any other cursor that this list did not give.
  }
  const [owner, ...json] = Array.isArray(parts) ? (parts as unknown[]) : [];
  const values = json.map((part, i) => (part === null ? undefined : key[i]?.codec.decode(part)));
  if (owner === name && values.length === key.length && !values.includes(undefined)) return values;
  throw invalidCursor();
}

/** A condition on the key's part at this place. */
function compared({ key }: Resource, at: number, operator: '=' | '>', value: unknown): unknown {
  if (!(value instanceof FineTime)) return operator === '=' ? value : MoreThan(value);
  const [sql, parameters] = fineValue(key[at]!.fine!, value, `key${at}`);
  return Raw((column) => `${column} ${operator} ${sql}`, parameters);
}

/** With `last` as `>`, the rows whose last of these parts is greater. */
export const whereKey = (resource: Resource, values: Key, last: '=' | '>' = '='): Row =>
  nest(
    values.map((value, at) => [
      resource.key[at]!.path,
      compared(resource, at, at === values.length - 1 ? last : '=', value),
    ]),
  );

/** `(a, b) > (1, 2)`, which SQL Server lacks, as `a > 1 or (a = 1 and b > 2)`. */
export const whereAfter = (resource: Resource, values: Key): Row[] =>
  values.map((_, index) => whereKey(resource, values.slice(0, index + 1), '>'));
