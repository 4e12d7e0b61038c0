import { InvalidQueryError } from '../../../errors/tandem.errors';
import { closerOf, endOf, type Word } from '../text/words';

/** Replaces the text from `start` to `end` with one that depends on the tenant. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: (tenant: string) => string;
}

export function unsafe(what: string): InvalidQueryError {
  return new InvalidQueryError(
    `${what} cannot run for a tenant on SQL Server, because its names could resolve outside the tenant's schema: run it outside the tenant, with a schema before each name`,
  );
}

/** A position in a batch, what is in scope there, and the edits that were found so far. */
export class Reader {
  at = 0;
  readonly edits: Edit[] = [];
  /** The common table expressions, which hide tables of the same name. */
  ctes: readonly Word[] = [];
  /** The aliases that the current statement has given so far, at any depth. */
  aliases: Word[] = [];
  inTrigger = false;

  constructor(
    readonly words: readonly Word[],
    /** Reads a query or a change within another. The grammar is circular, and its files are not. */
    readonly nested: (reader: Reader) => void,
  ) {}

  get isDone(): boolean {
    return this.at >= this.words.length;
  }

  word(by = 0): Word | undefined {
    return this.words[this.at + by];
  }

  key(by = 0): string {
    return this.words[this.at + by]?.key ?? '';
  }

  isName(by = 0): boolean {
    return this.word(by)?.name !== undefined;
  }

  /** Passes the current word, whatever it is. */
  next(): Word {
    if (this.isDone) this.refuse();
    return this.words[this.at++]!;
  }

  /** Passes the current word if it is one of these. */
  take(...keys: string[]): boolean {
    if (!keys.includes(this.key())) return false;
    this.at++;
    return true;
  }

  /** Passes these words if they all come, in this order. */
  takeAll(...keys: string[]): boolean {
    if (keys.some((key, by) => this.key(by) !== key)) return false;
    this.at += keys.length;
    return true;
  }

  expect(...keys: string[]): void {
    if (!this.take(...keys)) this.refuse();
  }

  /** Whether the parenthesis at `open` holds a query and nothing else. */
  holdsQuery(open = this.at): boolean {
    const key = (index: number): string => this.words[index]?.key ?? '';
    if (key(open) !== '(') return false;
    if (key(open + 1) === 'select' || key(open + 1) === 'with') return true;
    return (
      this.holdsQuery(open + 1) &&
      /^(union|except|intersect|order|\))$/.test(key(closerOf(this.words, open + 1) + 1))
    );
  }

  insert(start: number, text: Edit['text']): void {
    this.edits.push({ start, end: start, text });
  }

  replace(first: Word, last: Word, text: Edit['text']): void {
    this.edits.push({ start: first.start, end: endOf(last), text });
  }

  refuse(): never {
    const near = this.words
      .slice(Math.max(0, this.at - 2), this.at + 2)
      .map(({ kind, text }) => (kind === 'string' || kind === 'number' ? '…' : text));
    throw new InvalidQueryError(
      `Tandem cannot tell which names are the tenant's near "${near.join(' ')}". If this is valid T-SQL, run it outside the tenant, with a schema before each name`,
    );
  }
}
