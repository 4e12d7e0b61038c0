import { CellFault, type CellType, type Value } from '../cells/cell';
import { ColumnStyle } from '../cells/column-style';
import { FIELDS, type FieldName, type Row } from '../columns/fields';
import type { Source } from '../columns/source';
import { encodingChoices } from '../files/encoding';
import { UNCALCULATED } from '../files/sheet';
import type { RawRecord } from '../files/table';
import type { ImportOptions } from '../import-options';
import { ImportError, quote } from '../import.error';
import type { Notes } from '../notes';
import { dataRecords, watchIgnored } from './data-records';

const BLANK = new Set(['', 'NULL', 'null', '\\N']);
/** `#N/A` is a blank. A row of `#` is how a column that is too narrow is saved as shown. */
const SHEET_ERROR = /^#((REF|VALUE|DIV\/0|NULL|NUM|SPILL|CALC)!|NAME\?|#{3,})$/;
const MAX_KNOWN = 20_000;

interface Column {
  readonly field: FieldName;
  readonly index: number;
  readonly type: CellType;
  readonly filled: boolean;
  readonly style: ColumnStyle | undefined;
  /** Prices and dates recur, and reading them is most of the work. */
  readonly known: Map<string, Value>;
}

/** Reads a file as someone saved it into typed rows. */
export class RowReader {
  private readonly columns: readonly Column[];
  private sample: string | undefined;

  constructor(
    private readonly source: Source,
    private readonly options: ImportOptions,
    private readonly notes: Notes,
  ) {
    const { kind, header } = source;
    this.columns = [...header.columns].map(([field, index]) => {
      const type: CellType = kind.types?.[field] ?? FIELDS[field].type;
      const style = type.notation && new ColumnStyle(type.notation, type.notation.chosen(options));
      return { field, index, type, style, filled: kind.filled.includes(field), known: new Map() };
    });
  }

  async *rows(onBytes?: (bytes: number) => void): AsyncGenerator<Row[]> {
    const watch = watchIgnored(this.source, this.notes);
    for await (const records of dataRecords(this.source, this.notes, onBytes)) {
      const rows: Row[] = [];
      for (const record of records) {
        const row: Record<string, Value | undefined> = { line: record.line };
        for (const column of this.columns) {
          const value = this.read(column, record);
          row[column.field] = value === null ? await this.readAhead(column, record) : value;
        }
        watch(record);
        rows.push(row as Row);
      }
      yield rows;
    }
    if (!this.sample) return;
    const others = 'windows-1250 (Polish, Czech), windows-1254 (Turkish) or macintosh';
    this.notes.say(`read as Windows-1252; if ${this.sample} is garbled, pass --encoding ${others}`);
  }

  /** Undefined if the cell is blank, and null if it is ambiguous, given the column so far. */
  private read(column: Column, record: RawRecord): Value | undefined | null {
    const text = cellOf(column, record);
    const { style, known } = column;
    // A workbook's number 1.234 is not its text "1.234".
    const isExact = record.numeric?.[column.index] === true;
    const key = isExact ? `\0${text}` : text;
    let value = style && known.get(key);
    if (value !== undefined) return value;
    try {
      if (BLANK.has(text) || (!column.filled && column.type.absent?.test(text))) {
        if (column.filled) throw new CellFault('is empty, and a value is required');
        return undefined;
      }
      this.checkText(text);
      const exact = isExact ? column.type.notation?.read(text, 'point') : undefined;
      const plain = exact ?? (style ? style.read(text, record.line) : text);
      if (plain === undefined) return null;
      value = column.type.convert(plain, this.options);
    } catch (error) {
      throw error instanceof CellFault ? this.located(error, column, record) : error;
    }
    if (known.size === MAX_KNOWN) known.clear();
    if (style) known.set(key, value);
    return value;
  }

  private checkText(text: string): void {
    if (text === UNCALCULATED) {
      throw new CellFault('is a formula without its result; open the workbook and save it');
    }
    if (SHEET_ERROR.test(text)) throw new CellFault("is a spreadsheet's error; correct it there");
    const { encoding } = this.source.table;
    const { name, misread, guessed } = encoding;
    if (!misread || !/[^ -~]/.test(text)) return;
    if (misread.test(text)) {
      const choices = encodingChoices(text, encoding);
      throw new CellFault(
        `does not read as ${name}: save the file as UTF-8, or pass --encoding ${choices}`,
      );
    }
    if (guessed && /[\xC0-\u017F]/.test(text)) this.sample ??= quote(text);
  }

  /** Lets the rest of the column decide. It settles the style or fails, so it runs once a column. */
  private async readAhead(column: Column, record: RawRecord): Promise<Value | undefined> {
    const style = column.style as ColumnStyle;
    for await (const others of dataRecords(this.source)) {
      if (others.some((other) => (this.read(column, other), style.settled))) break;
    }
    const value = this.read(column, record);
    if (value !== null) return value;
    throw this.located(style.ambiguous(cellOf(column, record)), column, record);
  }

  private located(fault: CellFault, column: Column, record: RawRecord): ImportError {
    const text = cellOf(column, record).replace(UNCALCULATED, '');
    const cell = [this.source.headerOf(column.field), text && quote(text), fault.message];
    return new ImportError(this.source.name, record.line, cell.filter(Boolean).join(' '));
  }
}

function cellOf({ index }: Column, { cells }: RawRecord): string {
  return cells[index]?.trim() ?? '';
}
