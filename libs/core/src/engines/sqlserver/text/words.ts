import { LRUCache } from 'lru-cache';
import { scan, type Token } from '../../../sql-text/scanner';

/** A token that is neither space nor comment. */
export interface Word extends Token {
  /** In lower case; empty for a string or a quoted name, which is never a keyword. */
  readonly key: string;
  /** What it names, without quotes, if it can be a name at all. */
  readonly name: string | undefined;
}

export const setOf = (words: string): ReadonlySet<string> => new Set(words.trim().split(/\s+/));

/** The reserved keywords of T-SQL, less those that the server takes as names all the same. */
const RESERVED = setOf(`
  add all alter and any as asc authorization backup begin between break browse bulk by cascade case
  check checkpoint close clustered coalesce collate column commit compute constraint contains
  containstable continue convert create cross current current_date current_time current_timestamp
  current_user cursor database dbcc deallocate declare default delete deny desc distinct distributed
  double drop else end errlvl escape except exec execute exists exit external fetch file fillfactor
  for foreign freetext freetexttable from full function goto grant group having holdlock identity
  identity_insert identitycol if in index inner insert intersect into is join key kill left like
  lineno merge national nocheck nonclustered not null nullif of off offsets on open opendatasource
  openquery openrowset openxml option or order outer over percent pivot plan primary print proc
  procedure public raiserror read readtext reconfigure references replication restore restrict
  return revert revoke right rollback rowcount rowguidcol rule save schema select
  semantickeyphrasetable semanticsimilaritydetailstable semanticsimilaritytable session_user set
  setuser shutdown some statistics system_user table tablesample textsize then to top tran
  transaction trigger truncate try_convert tsequal union unique unpivot update updatetext use user
  values varying view waitfor when where while with writetext`);

export function wordsOf(text: string): Word[] {
  return scan(text, 'sqlserver')
    .filter(({ kind }) => kind !== 'space' && kind !== 'comment')
    .map((token) => {
      const key =
        token.kind === 'string' || token.kind === 'quoted' ? '' : token.text.toLowerCase();
      return { ...token, key, name: nameOf(token, key) };
    });
}

function nameOf({ kind, text }: Token, key: string): string | undefined {
  if (kind === 'quoted') {
    const closer = text.at(-1)!;
    return text.slice(1, -1).replaceAll(closer + closer, closer);
  }
  return kind === 'word' && !RESERVED.has(key) && !key.startsWith('@') ? text : undefined;
}

/** The index of the parenthesis that closes the one at `open`. */
export function closerOf(words: readonly Word[], open: number): number {
  for (let index = open, depth = 0; index < words.length; index++) {
    if (words[index]!.key === '(') depth++;
    else if (words[index]!.key === ')' && --depth === 0) return index;
  }
  return words.length;
}

export const endOf = ({ start, text }: Word): number => start + text.length;

/** Replaces the text from `start` to `end`. */
export interface Change {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Changes that start at one place are made in the order given. */
export function applyChanges(text: string, changes: Change[]): string {
  let changed = '';
  let end = 0;
  for (const change of changes.sort((a, b) => a.start - b.start)) {
    changed += text.slice(end, change.start) + change.text;
    end = change.end;
  }
  return changed + text.slice(end);
}

export const isPlaceholder = ({ key }: Word): boolean => /^@\d+$/.test(key);

/** Gives each `@n` the number that `to` makes of its own. */
export const renumber = (text: string, to: (index: number) => number): string =>
  applyChanges(
    text,
    wordsOf(text)
      .filter(isPlaceholder)
      .map((word) => ({
        start: word.start,
        end: endOf(word),
        text: `@${to(Number(word.key.slice(1)))}`,
      })),
  );

/** Remembers what was worked out for recent statements, within a bound on their total length. */
export function byText<T extends object>(work: (text: string) => T): (text: string) => T {
  const known = new LRUCache<string, T>({
    maxSize: 4_000_000,
    maxEntrySize: 200_000,
    sizeCalculation: (_, text) => text.length + 200,
  });
  return (text) => {
    let result = known.get(text);
    if (!result) known.set(text, (result = work(text)));
    return result;
  };
}
