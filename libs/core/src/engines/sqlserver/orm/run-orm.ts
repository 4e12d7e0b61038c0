import { QueryResult } from 'typeorm';
import type { ResultSet, Session } from '../../../contract/dialect';
import type { Channel } from '../connection/channel';
import type { Results } from '../connection/read-results';
import { FOR_JSON, readCell } from '../values/columns';
import { fitStatement } from './fit-statement';
import { toOrmValue } from './orm-parameter';
import { OUTPUT_TABLE, RETURNED } from './output-clause';

const DELETE = new RegExp(`^(DECLARE ${RETURNED} TABLE [^;]*; )?DELETE `);

/** Runs what TypeORM wrote. A statement that must be sent in parts is still all or nothing. */
export async function runOrm(
  session: Session,
  channel: Channel,
  text: string,
  parameters: readonly unknown[],
): Promise<QueryResult> {
  const parts = fitStatement({ text, values: parameters.map(toOrmValue) });
  const ownsTransaction = parts.length > 1 && !channel.transaction.isOpen;
  const results: Results[] = [];
  if (ownsTransaction) await session.begin(undefined, false);
  try {
    for (const part of parts) results.push(await channel.query(part, Infinity));
    if (ownsTransaction) await session.commit();
  } catch (error) {
    // The batch may have ended between turning it on and turning it off.
    if (text.includes('IDENTITY_INSERT')) channel.state.taint();
    if (ownsTransaction) await session.rollback();
    throw error;
  }
  return toOrmResult(text, results);
}

/** What TypeORM's own query runner answers, from the parts that one statement was sent in. */
function toOrmResult(text: string, parts: readonly Results[]): QueryResult {
  // What a trigger selects comes before what the statement returns.
  const selects = [RETURNED, OUTPUT_TABLE].filter((name) => text.includes(`SELECT * FROM ${name}`));
  const sets = parts.flatMap((part) => part.sets.at(-selects.length) ?? []);
  const records = sets.length > 0 ? sets.flatMap(toRecords) : undefined;
  const result = new QueryResult();
  result.records = records ?? [];
  result.affected = parts.reduce((sum, part) => sum + part.affected, 0);
  result.raw = DELETE.test(text) ? [records, result.affected] : records;
  return result;
}

function toRecords({ columns, rows }: ResultSet): Record<string, unknown>[] {
  return rows.map((row) => {
    const record: Record<string, unknown> = {};
    columns.forEach((column, index) => {
      record[column.name] = column.name === FOR_JSON ? row[index] : readCell(column, row[index]);
    });
    return record;
  });
}
