import type { Client } from 'pg';
import { QueryResult } from 'typeorm';
import type { Column } from '../../../contract/dialect';
import type { Reply, Row } from '../connection/protocol';
import { LOCAL_TYPES } from '../values/local-time';

/** Records that are copied from one object share its layout. */
const blanks = new WeakMap<readonly Column[], object>();

function recordsOf(
  columns: readonly Column[],
  rows: readonly Row[],
  parsers: readonly (((text: string) => unknown) | undefined)[],
): Record<string, unknown>[] {
  let blank = blanks.get(columns);
  if (!blank)
    blanks.set(columns, (blank = Object.fromEntries(columns.map(({ name }) => [name, null]))));
  return rows.map((row) => {
    const record: Record<string, unknown> = { ...blank };
    for (let index = 0; index < columns.length; index++) {
      const cell = row[index] as string | null;
      const parse = parsers[index];
      record[columns[index]!.name] = cell === null || !parse ? cell : parse(cell);
    }
    return record;
  });
}

/** What TypeORM's own query runner makes of a result. Of a script, it is the last statement's. */
export function ormResult({ columns, rows, affected, tag = '' }: Reply): QueryResult {
  const parsers = columns.map(({ parse, textInOrm }) => (textInOrm ? undefined : parse));
  const records = recordsOf(columns, rows, parsers);
  const result = new QueryResult();
  result.records = records;
  result.affected = affected;
  result.raw = tag.startsWith('UPDATE') || tag.startsWith('DELETE') ? [records, affected] : records;
  return result;
}

/** A reply as `client.query` gives it, read by that client's own parsers. */
export function driverResult(
  { columns, rows, affected, tag = '' }: Reply,
  client: Client,
  local: boolean,
): object {
  const parserOf = client.getTypeParser.bind(client) as (oid: number) => (text: string) => unknown;
  const parsers = columns.map(({ oid, parse }) =>
    !local && LOCAL_TYPES.has(oid) ? parse! : parserOf(oid),
  );
  return {
    command: /^\w+/.exec(tag)?.[0] ?? null,
    rowCount: /\d$/.test(tag) ? affected : null,
    rows: recordsOf(columns, rows, parsers),
    fields: columns.map(({ name, oid }) => ({ name, dataTypeID: oid })),
  };
}
