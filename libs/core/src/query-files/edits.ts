import type { Token } from '../sql-text/scanner';
import type { QueryFile } from './query-file';

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export const endOf = ({ start, text }: Token): number => start + text.length;

/** Any token that the server reads, be it a name, a constant or a symbol. */
export const isWord = ({ kind }: Token): boolean => kind !== 'space' && kind !== 'comment';

/** Keeps each line where it is, so that a later fault is still reported on the author's line. */
export function applyEdits(file: QueryFile, edits: readonly Edit[]): QueryFile {
  let text = file.text;
  for (const { start, end, text: replacement } of edits.toSorted((a, b) => b.start - a.start)) {
    const breaks = text.slice(start, end).replace(/[^\n]/g, '');
    text = text.slice(0, start) + replacement + breaks + text.slice(end);
  }
  return { ...file, text };
}
