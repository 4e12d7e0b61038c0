import type { Column, ResultSet } from '../../../contract/dialect';
import { TooManyRowsError } from '../../../errors/tandem.errors';
import { isChunked, readCell, toColumn, toColumns } from '../values/columns';
import { toParameter } from '../values/parameter';
import type { WireColumn } from '../values/tedious';
import type { Command, Wire } from './wire';

export interface Results {
  /** Only those that have columns. */
  readonly sets: ResultSet[];
  /** The count of the last statement that gave one; those of its triggers come before it. */
  affected: number;
  readonly output: { readonly column: Column; readonly cell: unknown }[];
  returnValue: unknown;
}

export const cellsOf = (row: { value: unknown }[]): unknown[] => row.map(({ value }) => value);

export async function readResults(wire: Wire, command: Command, maxRows: number): Promise<Results> {
  const results: Results = { sets: [], affected: 0, output: [], returnValue: undefined };
  let open: { columns: readonly Column[]; rows: unknown[][]; affected: number } | undefined;
  let tooMany = false;

  const sent = wire.send(command, (request) => {
    const done = (count: number | undefined): void => {
      if (count !== undefined) results.affected = count;
      if (open) open.affected = open.rows.length;
      open = undefined;
    };
    request.on('columnMetadata', (columns) => {
      done(undefined);
      open = { columns: toColumns(columns as WireColumn[], wire.local), rows: [], affected: 0 };
      results.sets.push(open);
    });
    request.on('row', (row: { value: unknown }[]) => {
      const { columns, rows } = open!;
      if (rows[0] && isChunked(columns[0]!)) {
        rows[0][0] = (rows[0][0] as string) + (row[0]!.value as string);
      } else if (rows.push(cellsOf(row)) > maxRows) {
        tooMany = true;
        request.cancel();
      }
    });
    request.on('done', done);
    request.on('doneInProc', done);
    request.on('doneProc', (_count, _more, status) => {
      done(undefined);
      results.returnValue = status;
    });
    request.on('returnValue', (name, cell, metadata) => {
      results.output.push({ column: toColumn(name, metadata, wire.local), cell });
    });
  });

  try {
    await sent;
  } catch (error) {
    if (!tooMany) throw error;
  }
  if (tooMany) throw new TooManyRowsError(maxRows);
  return results;
}

/** For Tandem's own statements: the values of the last result set. Those before it are a trigger's. */
export async function rowsOf(wire: Wire, text: string, ...values: string[]): Promise<unknown[][]> {
  const parameters = values.map((value, at) => toParameter(String(at), value, undefined));
  const { sets } = await readResults(wire, { kind: 'statement', text, parameters }, Infinity);
  const { columns = [], rows = [] } = sets.at(-1) ?? {};
  return rows.map((row) => columns.map((column, at) => readCell(column, row[at])));
}

export const scalarOf = async (wire: Wire, text: string, ...values: string[]): Promise<unknown> =>
  (await rowsOf(wire, text, ...values))[0]?.[0];
