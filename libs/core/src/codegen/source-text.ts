import type { CatalogValue } from '../contract/catalog';
import type { ColumnType } from '../values/column-type';

const WIDTH = 100;

type Kind = ColumnType | CatalogValue['kind'];

const TYPES: Partial<Record<Kind, string>> = {
  integer: 'number',
  float: 'number',
  boolean: 'boolean',
  timestamp: 'Date',
  binary: 'Buffer',
  json: 'unknown',
  other: 'unknown',
  unknown: 'unknown',
};

/** The TypeScript type that the value rules give a kind of column. */
export const scalarType = (kind: Kind): string => TYPES[kind] ?? 'string';

export const orNull = (type: string, nullable: boolean): string =>
  nullable && type !== 'unknown' ? `${type} | null` : type;

export function literal(text: string): string {
  const quoted = JSON.stringify(text);
  return text.includes("'") ? quoted : `'${quoted.slice(1, -1).replaceAll('\\"', '"')}'`;
}

/** An object literal of source texts, without those that are undefined. */
export function object(members: Record<string, string | number | boolean | undefined>): string[] {
  return Object.entries(members)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}: ${value}`);
}

/** On one line where it fits, else one item a line. */
export function list(open: string, items: readonly string[], close: string, indent = ''): string {
  const pad = open.endsWith('{') ? ' ' : '';
  const line = `${indent}${open}${pad}${items.join(', ')}${pad}${close}`;
  if (line.length <= WIDTH) return line;
  return [open, ...items.map((item) => `  ${item},`), close].map((l) => indent + l).join('\n');
}

export function docComment(text: string | undefined, indent = ''): string[] {
  if (!text?.trim()) return [];
  const lines = text
    .trim()
    .replaceAll('*/', '*\\/')
    .split(/\r\n|[\r\n\u2028\u2029]/);
  if (lines.length === 1) return [`${indent}/** ${lines[0]} */`];
  return ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */'].map((l) => indent + l);
}
