import { isCanonical } from '../../../contract/bulk-match';
import type { BulkPlan } from '../../../contract/bulk-plan';
import { rowsOf, scalarOf } from '../connection/read-results';
import type { Wire } from '../connection/wire';
import { quote } from '../text/quote';
import { BulkStatements, namesColumn } from './bulk-statements';
import { insertReturning, repeated, type Script } from './insert-returning';
import { describe, type Described, stageRows } from './stage';

/** Loads the rows into a temporary table, and writes from there. */
export async function bulkWrite(
  wire: Wire,
  plan: BulkPlan,
  rows: readonly (readonly unknown[])[],
  tenant: string | undefined,
): Promise<number> {
  const { action, entity, inserts, returning, sameKey } = plan;
  const { database, schema = tenant, tableName } = entity;
  const table =
    database && !schema
      ? `${quote(database)}..${quote(tableName)}`
      : quote(database, schema, tableName);
  if (action === 'insert' && !returning && !namesColumn(plan, wire.local)) {
    return countOf(wire, repeated(`insert into ${table} default values`, rows.length));
  }

  const columns = await describe(wire, table, plan.columns);
  const equalsByText = ({ type }: Described, at: number): boolean =>
    /int$|^uniqueidentifier$/.test(type?.name ?? '') && rows.every((row) => isCanonical(row[at]));
  if (sameKey && columns.every(equalsByText)) return 0;

  const stage = await stageRows(wire, table, columns, rows);
  const givesIdentity = columns.some(
    ({ column, isIdentity }) => isIdentity && inserts.includes(column),
  );
  const statements = new BulkStatements(plan, table, stage, givesIdentity, wire.local);
  if (sameKey) {
    const same = await rowsOf(wire, statements.sameKeys());
    for (const [at, first] of same) sameKey(at as number, first as number);
    await wire.batch(`drop table ${stage}`);
    return 0;
  }

  const script: Script =
    returning && action === 'insert'
      ? await insertReturning(wire, plan, statements, rows.length)
      : { writes: statements.writes(), readBack: returning ? statements.readBack() : '' };
  const readBack = async (): Promise<void> => {
    if (!returning) return;
    for (const [at, ...cells] of await rowsOf(wire, script.readBack)) {
      returning.take(Number(at), cells);
    }
  };
  let written = 0;
  if (action === 'delete') await readBack();
  for (const text of script.writes) written += await countOf(wire, text);
  if (action !== 'delete') await readBack();
  const temporary = script.added ? `${stage}, ${script.added}` : stage;
  await wire.batch(`drop table ${temporary}`);
  return written;
}

const countOf = async (wire: Wire, text: string): Promise<number> =>
  (await scalarOf(wire, text)) as number;
