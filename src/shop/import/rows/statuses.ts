import type { OrderStatus } from '../../common/order-status';
import { type Meaning, meaningOf } from '../cells/status';
import type { Row } from '../columns/fields';
import type { ImportOptions } from '../import-options';
import { quote } from '../import.error';
import type { Notes } from '../notes';

/** A column with more words than this holds something else than a status. */
const MAX_WORDS = 30;

/** Reads a file's words for the state of an order, and tells how each was taken. */
export class Statuses {
  private readonly known = new Map<string, { meaning: Meaning; note: string | undefined }>();
  private readonly given: ReadonlyMap<string, string>;

  constructor(
    { status = {} }: ImportOptions,
    private readonly notes: Notes,
  ) {
    this.given = new Map(Object.entries(status).map(([word, is]) => [word.toLowerCase(), is]));
  }

  of(row: Row): OrderStatus | undefined {
    if (row.cancelled) return 'cancelled';
    if (row.status === undefined) return undefined;
    const { meaning, note } = this.known.get(row.status) ?? this.learn(row.status);
    const figures = [row.amount, row.total, row.gross_amount, row.unit_price];
    const undoesItself =
      meaning === 'refunded' &&
      ((row.quantity ?? 0) < 0 || figures.some((one) => one?.value.lt(0)));
    // Such a row says nothing of its order: that stands, unless its other rows are refunded too.
    if (undoesItself) return undefined;
    if (note) this.notes.count(note, row.line);
    return meaning === 'refunded' ? 'cancelled' : meaning;
  }

  private learn(word: string): { meaning: Meaning; note: string | undefined } {
    const meaning = (this.given.get(word.toLowerCase()) as Meaning | undefined) ?? meaningOf(word);
    const isMany = this.known.size >= MAX_WORDS;
    const taken = meaning === 'refunded' ? 'cancelled' : (meaning ?? 'paid');
    const named = isMany ? 'another status' : `the status ${quote(word)}`;
    const flag = `--status "${isMany ? 'WORD' : word}=cancelled"`;
    const note = meaning
      ? `${named} is taken as ${taken}`
      : `${named} is not known, and is taken as paid; ${flag} says otherwise`;
    const entry = {
      meaning: meaning ?? 'paid',
      note: word.toLowerCase() === taken ? undefined : note,
    };
    if (!isMany) this.known.set(word, entry);
    return entry;
  }
}
