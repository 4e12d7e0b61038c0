import type { DataSource } from 'typeorm';
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import { type Word, wordsOf } from '../text/words';

/** An INSERT, UPDATE, DELETE or MERGE as TypeORM's query builders write it. */
export interface WriteStatement {
  readonly text: string;
  readonly words: readonly Word[];
  readonly verb: string;
  /** The table's name as it is written, and the index of the word after it. */
  readonly table: string;
  readonly afterTable: number;
  /** Those of all the entities that are stored in the table. */
  readonly columns: ReadonlyMap<string, ColumnMetadata>;
}

const TARGET = /\b(INSERT INTO|UPDATE|DELETE FROM|MERGE INTO) ((?:"(?:[^"]|"")*"\.*)+)/g;

export function readWrite(text: string, dataSource: DataSource): WriteStatement | undefined {
  const words = wordsOf(text);
  const wordAt = (start: number): Word | undefined => words.find((word) => word.start === start);
  // One that starts no word is within a string or a comment.
  const match = [...text.matchAll(TARGET)].find(({ index }) => wordAt(index));
  if (!match) return undefined;
  const [whole, , table = ''] = match;
  const verb = wordAt(match.index)!.key;
  const path = table.replace(/"((?:[^"]|"")*)"/g, (_, part: string) => part.replaceAll('""', '"'));
  const columns = dataSource.entityMetadatas
    .filter(({ tablePath }) => tablePath === path)
    .flatMap((entity) => entity.columns.map((column) => [column.databaseName, column] as const));
  const afterTable = words.findIndex(({ start }) => start >= match.index + whole.length);
  return { text, words, verb, table, afterTable, columns: new Map(columns) };
}
