import { counted } from './notes';
import type { OrderTotals } from './store/merger.service';
import type { StagedFile } from './store/staged-file';

export interface FileReport {
  readonly name: string;
  readonly rows: number;
  readonly encoding: string;
  /** The header of each field that was read. */
  readonly used: Readonly<Record<string, string>>;
  readonly ignored: readonly string[];
}

export interface ImportReport extends OrderTotals {
  readonly files: readonly FileReport[];
  /** The files and sheets that were not read. */
  readonly ignored: readonly string[];
  /** Whatever the import decided, changed or left out. */
  readonly notes: readonly string[];
}

export function fileReport({ source, rows }: StagedFile): FileReport {
  const fields = [...source.header.columns].sort(([, a], [, b]) => a - b).map(([field]) => field);
  return {
    name: source.name,
    rows,
    encoding: source.table.encoding.name,
    used: Object.fromEntries(fields.map((field) => [field, source.headerOf(field)])),
    ignored: source.ignored.map(({ header }) => header),
  };
}

/** The report as the command prints it. */
export function summary({ files, notes, orders, total, cancelled, known }: ImportReport): string[] {
  const list = (items: readonly string[]): string =>
    items.join(', ').replace(/\s+/g, ' ') || 'none';
  const column = ([field, header]: [string, string]): string =>
    header === field ? field : `${header} → ${field}`;
  return [
    ...files.flatMap(({ name, rows, encoding, used, ignored }) => [
      `${name}: ${counted(rows, 'row')} (${encoding})`,
      `  columns used: ${list(Object.entries(used).map(column))}`,
      `  columns ignored: ${list(ignored)}`,
    ]),
    ...notes.map((note) => `Note: ${note}`),
    `${counted(orders, 'order')}, total ${total}`,
    cancelled.orders > 0 &&
      `Not in that total: ${counted(cancelled.orders, 'cancelled order')} worth ${cancelled.total}`,
    known > 0 && `Already there, and updated where they differ: ${counted(known, 'order')}`,
  ].filter((line) => line !== false);
}
