import type { BulkPlan } from '../../../contract/bulk-plan';
import { scalarOf } from '../connection/read-results';
import type { Wire } from '../connection/wire';
import { literal, quote } from '../text/quote';
import { type BulkStatements, namesColumn } from './bulk-statements';
import { describe, stageRows } from './stage';

export interface Script {
  readonly writes: readonly string[];
  readonly readBack: string;
  /** A temporary table to drop afterwards. */
  readonly added?: string;
}

/**
 * An insert that learns which row became which. `OUTPUT` keeps no order and cannot name the staged
 * row, so rows are found again by their primary key.
 */
export async function insertReturning(
  wire: Wire,
  plan: BulkPlan,
  statements: BulkStatements,
  count: number,
): Promise<Script> {
  const { entity, columns, inserts } = plan;
  const { table, stage } = statements;
  const selects = namesColumn(plan, wire.local);
  const names = entity.primaryColumns.map((column) => quote(column.databaseName));
  const readBack = (rows: string, cells: readonly number[]): string => {
    const match = names.map((name, at) => `t.${name} = s.c${cells[at]}`).join(' and ');
    return statements.readBack(`from ${table} as t join ${rows} as s on ${match}`);
  };
  if (entity.primaryColumns.every((column) => inserts.includes(column))) {
    const cells = entity.primaryColumns.map((column) => columns.indexOf(column));
    return { writes: statements.writes(), readBack: readBack(stage, cells) };
  }

  const ids = await describe(wire, table, entity.primaryColumns);
  const added = await stageRows(wire, table, ids, []);
  const cells = names.map((_, at) => at);
  const list = cells.map((at) => `c${at}`).join(', ');
  const output = (position: string): string =>
    `output ${position}, ${names.map((name) => `inserted.${name}`).join(', ')} into ${added} (n, ${list})`;

  // Null for a table without an identity, though its entity may count on a sequence.
  const step = await scalarOf(wire, `select sign(ident_incr(${literal(table)}))`);
  const identity =
    step === null
      ? -1
      : ids.findIndex(({ column, isIdentity }) => isIdentity && !inserts.includes(column));
  if (identity >= 0 && selects) {
    // The server does promise to compute identity values by an insert's `order by`.
    const order = `c${identity} ${Number(step) < 0 ? 'desc' : 'asc'}`;
    const ranked = `(select row_number() over (order by ${order}) - 1 as n, ${list} from ${added})`;
    const write = statements.counted(statements.insert('order by s.n', output('0')));
    return { writes: [write], readBack: readBack(ranked, cells), added };
  }

  const one = selects
    ? statements.insert('where s.n = @n', output('@n'))
    : identity >= 0 && ids.length === 1
      ? `insert into ${table} default values; insert into ${added} values (@n, scope_identity())`
      : `insert into ${table} ${output('@n')} default values`;
  await wire.batch(`create index by_position on ${stage} (n)`);
  const write = statements.allowingIds(repeated(one, count));
  return { writes: [write], readBack: readBack(added, cells), added };
}

/** Runs a statement for each `@n` from 0, and gives the count as a row. */
export const repeated = (statement: string, count: number): string =>
  `declare @n int = 0; while @n < ${count} begin ${statement}; set @n = @n + 1 end; select @n`;
