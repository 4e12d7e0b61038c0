import { isDate } from 'node:util/types';
import type { Session } from '../contract/dialect';
import type { BulkRow, BulkTarget } from './bulk-target';
import { OnlyIf } from './cell-readers';

/**
 * Gives runs of rows, to be written in turn, in which no key comes twice. The last value of each
 * property wins.
 */
export async function mergeDuplicates(
  target: BulkTarget,
  batch: BulkRow[],
  session: Session,
): Promise<BulkRow[][]> {
  if (target.keys.length === 0 || batch.length === 1) return [batch];
  const keyOf = await keysOf(target, batch, session);
  const runs: BulkRow[][] = [[]];
  const byKey = new Map<string, BulkRow>();
  for (const row of batch) {
    const key = keyOf.get(row);
    const earlier = key === undefined ? undefined : byKey.get(key);
    if (earlier?.target === row.target) {
      merge(row, earlier);
      continue;
    }
    // Rows of two classes have different columns, and may or may not mean the same stored row.
    if (earlier) {
      byKey.clear();
      runs.push([]);
    }
    if (key !== undefined) byKey.set(key, row);
    runs.at(-1)!.push(row);
  }
  return runs;
}

function merge(row: BulkRow, earlier: BulkRow): void {
  row.mergedInto = earlier;
  row.cells.forEach((cell, at) => {
    const isAbsent = cell === undefined || (cell instanceof OnlyIf && cell.row === 'new');
    // An upsert without a delete date restores the row.
    const restores = row.target.action === 'upsert' && row.target.columns[at]!.isDeleteDate;
    if (!isAbsent || restores) earlier.cells[at] = cell;
  });
}

/** Only the server knows a column's collation, padding and rounding. New rows have no key. */
async function keysOf(
  target: BulkTarget,
  batch: BulkRow[],
  session: Session,
): Promise<Map<BulkRow, string>> {
  const texts = new Map<BulkRow, string>();
  const keys: unknown[][] = [];
  for (const row of batch) {
    const key = row.cells.slice(0, target.keys.length);
    if (key.includes(undefined)) continue;
    keys.push(key);
    texts.set(row, key.map(keyText).join('\0'));
  }
  if (keys.length < 2) return texts;
  const rows = [...texts.keys()];
  const sameKey = (at: number, first: number): void =>
    void texts.set(rows[at]!, texts.get(rows[first]!)!);
  await session.bulk(target.comparison(sameKey), keys);
  return texts;
}

function keyText(value: unknown): string {
  if (isDate(value)) return `${value.getTime()}`;
  return typeof value === 'object' ? JSON.stringify(value) : `${value as string}`;
}
