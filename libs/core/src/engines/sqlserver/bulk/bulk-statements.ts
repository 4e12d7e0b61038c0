import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import { matchOf } from '../../../contract/bulk-match';
import type { BulkPlan } from '../../../contract/bulk-plan';
import { utcDefault } from '../orm/utc-now';
import { literal, quote } from '../text/quote';

const name = (column: ColumnMetadata): string => quote(column.databaseName);
/** To an entity it is well-known text, which TypeORM has the server convert. */
const isShape = ({ type }: ColumnMetadata): boolean => type === 'geometry' || type === 'geography';

/** The absent columns whose default would be the server's local time, and what they get instead. */
function stampsOf({ entity, inserts }: BulkPlan, local: boolean): [ColumnMetadata, string][] {
  return entity.columns.flatMap((column): [ColumnMetadata, string][] => {
    const stamp = column.isInsert && !inserts.includes(column) && utcDefault(column, local);
    return stamp ? [[column, stamp]] : [];
  });
}

/** An `insert … select` must name a column. */
export const namesColumn = (plan: BulkPlan, local: boolean): boolean =>
  plan.inserts.length > 0 || stampsOf(plan, local).length > 0;

/**
 * What writes the staged rows, `s`, to the table, `t`. Each statement gives its count as a row,
 * because the server also reports those of the table's triggers.
 */
export class BulkStatements {
  /** An upsert holds its range locks from the update to the insert, so no other adds its keys. */
  private readonly locked: string;
  private readonly match: string;
  private readonly version: ColumnMetadata | undefined;

  constructor(
    private readonly plan: BulkPlan,
    readonly table: string,
    readonly stage: string,
    private readonly givesIdentity: boolean,
    /** A column without a zone holds local time. */
    private readonly local: boolean,
  ) {
    const { action, entity, returning } = plan;
    const holds = action === 'upsert' || (action === 'delete' && returning);
    this.locked = `${table} as t${holds ? ' with (updlock, holdlock)' : ''}`;
    this.match = matchOf(plan, { table, name, literal, equals: () => '=' });
    // The server keeps a rowversion by itself.
    const isKept = /^(rowversion|timestamp)$/.test(String(entity.versionColumn?.type));
    this.version = isKept ? undefined : entity.versionColumn;
  }

  writes(): string[] {
    switch (this.plan.action) {
      case 'insert':
        return [this.counted(this.insert('order by s.n'))];
      case 'update':
        return this.update();
      case 'upsert': {
        const isNew = `where not exists (select 1 from ${this.locked} where ${this.match})`;
        return [...this.update(), this.counted(this.insert(`${isNew} order by s.n`))];
      }
      case 'delete':
        return [this.counted(`delete t ${this.joined()}`, false)];
    }
  }

  /** Gives the position of each key that came before, and where it first did. */
  sameKeys(): string {
    const keys = this.plan.keys.map((key) => this.staged(key)).join(', ');
    return `select n, earliest from (select n, min(n) over (partition by ${keys}) as earliest from ${this.stage} as s) as s where n > earliest`;
  }

  /** Gives what is to be returned, after `n`. `OUTPUT` could not, from a table with a trigger. */
  readBack(from = this.joined()): string {
    const columns = this.plan.returning!.columns.map(
      (column) => `t.${name(column)}${isShape(column) ? '.ToString()' : ''}`,
    );
    return `select s.n, ${columns.join(', ')} ${from}`;
  }

  insert(tail: string, output = ''): string {
    const { inserts } = this.plan;
    const values = new Map(inserts.map((column) => [column, this.staged(column)]));
    for (const [column, stamp] of stampsOf(this.plan, this.local)) values.set(column, stamp);
    if (this.version && !values.has(this.version)) values.set(this.version, '1');
    return `insert into ${this.table} (${[...values.keys()].map(name).join(', ')}) ${output} select ${[...values.values()].join(', ')} from ${this.stage} as s ${tail}`;
  }

  counted(write: string, inserts = true): string {
    return this.allowingIds(`${write}; select @@rowcount`, inserts);
  }

  allowingIds(text: string, inserts = true): string {
    const set = `set identity_insert ${this.table}`;
    return inserts && this.givesIdentity ? `${set} on; ${text}; ${set} off` : text;
  }

  private update(): string[] {
    const { entity, updates, revives } = this.plan;
    const set = new Map(updates.map((column) => [column, this.staged(column)]));
    if (revives) set.set(revives, 'null');
    if (set.size === 0) return [];
    if (this.version) set.set(this.version, `t.${name(this.version)} + 1`);
    const date = entity.updateDateColumn;
    const isLocal = this.local && date?.type !== 'datetimeoffset';
    if (date) set.set(date, isLocal ? 'sysdatetime()' : 'sysutcdatetime()');
    const assignments = [...set].map(([column, value]) => `${name(column)} = ${value}`).join(', ');
    const onlyDeleted = updates.length > 0 ? '' : ` and t.${name(revives!)} is not null`;
    return [this.counted(`update t set ${assignments} ${this.joined()}${onlyDeleted}`, false)];
  }

  private joined(): string {
    return `from ${this.locked} cross join ${this.stage} as s where ${this.match}`;
  }

  private staged(column: ColumnMetadata): string {
    const cell = `s.c${this.plan.columns.indexOf(column)}`;
    return isShape(column) && column.srid
      ? `${column.type as string}::STGeomFromText(${cell}, ${column.srid})`
      : cell;
  }
}
