import { LRUCache } from 'lru-cache';
import type { EntityMetadata } from 'typeorm';

const NAME = '"[^"]+"';
const PART = String.raw`${NAME}(?!\s*\()|\$?\d+(?!\d)|[ (),=+-]|VALUES|DEFAULT|SET|WHERE|AND|IN|IS|NULL|RETURNING|CURRENT_TIMESTAMP`;
/** As TypeORM writes them, without a function or a second table. */
const WRITE = new RegExp(
  String.raw`^(INSERT INTO|UPDATE|DELETE FROM) ((?:${NAME}\.)?(${NAME}))((?:${PART})+)$`,
);
const MAX_TEXT = 8192;

/**
 * Finds the writes of one row whose parameters take their types from its table alone, and which have
 * the same plan for all values: an insert, and an update or a delete by the primary key.
 */
export class KeyedWrites {
  private readonly tables = new LRUCache<string, string>({ max: 1000 });

  constructor(private readonly entities: () => readonly EntityMetadata[]) {}

  /** As the text names it. Empty for any other statement. */
  tableOf(text: string): string {
    if (text.length > MAX_TEXT) return '';
    let table = this.tables.get(text);
    if (table === undefined) this.tables.set(text, (table = this.read(text)));
    return table;
  }

  private read(text: string): string {
    const [, verb, table = '', name, rest = ''] = WRITE.exec(text) ?? [];
    if (verb === 'INSERT INTO') return rest.includes('), (') ? '' : table;
    const condition = rest.split(' WHERE ')[1]?.replace(/ IN \((\$\d+)\)/g, ' = $1') ?? '';
    const isKeyed = ({ tableName, primaryColumns }: EntityMetadata): boolean =>
      `"${tableName}"` === name &&
      primaryColumns.length > 0 &&
      primaryColumns.every(({ databaseName }) => condition.includes(`"${databaseName}" = $`));
    return this.entities().some(isKeyed) ? table : '';
  }
}
