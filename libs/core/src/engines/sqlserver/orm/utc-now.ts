import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import { type Change, closerOf, endOf, type Word } from '../text/words';
import type { WriteStatement } from './write-statement';

const IN_UTC = new Map([
  ['current_timestamp', 'getutcdate()'],
  ['getdate()', 'getutcdate()'],
  ['sysdatetime()', 'sysutcdatetime()'],
]);

/**
 * A day or a time of day alone is no instant, and may well be meant as the server's. A
 * `datetimeoffset` takes a time without a zone for UTC, whatever the other columns hold.
 */
function inUtc(expression: string, { type }: ColumnMetadata, local: boolean): string | undefined {
  const holdsUtc = local
    ? type === 'datetimeoffset'
    : type === Date || String(type).includes('datetime');
  // The catalog has a default in parentheses, and so has an entity that was generated from it.
  const bare = expression.replace(/\s/g, '').replace(/^\((.*)\)$/, '$1');
  return holdsUtc ? IN_UTC.get(bare.toLowerCase()) : undefined;
}

/** What to write in place of a column's default, where that is the server's local time. */
export function utcDefault(column: ColumnMetadata, local: boolean): string | undefined {
  return typeof column.default === 'function'
    ? inUtc(String(column.default()), column, local)
    : undefined;
}

/** TypeORM stamps rows with the server's local time, which would then be read as UTC. */
export function stampInUtc(write: WriteStatement, local: boolean): Change[] {
  const { text, words, verb, afterTable, columns } = write;
  const changes: Change[] = [];
  const stamp = (name: Word | undefined, at: number): void => {
    const column = columns.get(name?.name ?? '');
    const last = words[at + 1]?.key === '(' ? at + 2 : at;
    // More of an expression would follow.
    if (!column || !words[last] || /^([-+]|at)$/.test(words[last + 1]?.key ?? '')) return;
    const [start, end] = [words[at]!.start, endOf(words[last])];
    const byDefault = utcDefault(column, local);
    // In any other column, the expression is the application's own.
    if (!byDefault && !column.isUpdateDate && !column.isDeleteDate) return;
    const value =
      words[at]!.key === 'default' ? byDefault : inUtc(text.slice(start, end), column, local);
    if (value) changes.push({ start, end, text: value });
  };

  words.forEach(({ key }, at) => {
    if (key === '=' && /^(set|,)$/.test(words[at - 2]?.key ?? '')) stamp(words[at - 1], at + 1);
    if (key !== 'values') return;
    const rows: number[] = [];
    let next = at;
    do rows.push(++next);
    while (words[(next = closerOf(words, next) + 1)]?.key === ',');
    // The rows that a MERGE is given name their columns afterwards.
    const isSource = verb === 'merge' && words[at - 2]?.key === 'using';
    const list = isSource
      ? next + 2
      : verb === 'merge'
        ? words.findLastIndex((word) => word.key === 'insert') + 1
        : afterTable;
    if (!isSource && words[at - 1]?.key === '(') return;
    const names = itemsOf(words, list);
    for (const row of rows) {
      itemsOf(words, row).forEach((cell, index) => stamp(words[names[index] ?? -1], cell));
    }
  });
  return changes;
}

/** Where each item of the list in the parenthesis at `open` starts. */
function itemsOf(words: readonly Word[], open: number): number[] {
  if (words[open]?.key !== '(') return [];
  const starts = [open + 1];
  for (let at = open + 1; at < words.length && words[at]!.key !== ')'; at++) {
    if (words[at]!.key === '(') at = closerOf(words, at);
    else if (words[at]!.key === ',') starts.push(at + 1);
  }
  return starts;
}
