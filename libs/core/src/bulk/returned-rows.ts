import type { Driver, ObjectLiteral } from 'typeorm';
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import type { BulkPlan } from '../contract/bulk-plan';
import { MappingError } from '../errors/tandem.errors';
import type { BulkGroup } from './bulk-groups';
import type { BulkRow, BulkTarget } from './bulk-target';

/** Gathers what `returning` asks for: one entry for each row of the input. */
export class ReturnedRows {
  readonly rows: (ObjectLiteral | null)[] = [];
  private readonly columns: readonly ColumnMetadata[];

  constructor(
    private readonly target: BulkTarget,
    paths: readonly string[],
    private readonly driver: Driver,
  ) {
    this.columns = [...new Set(target.find(paths))];
    if (this.columns.length === 0)
      throw target.misuse('needs a property in returning: name one, or leave the option out');
  }

  planOf({ plan, rows }: BulkGroup): BulkPlan {
    const take = (at: number, cells: readonly unknown[]): void => {
      if (rows[at]!.returned) {
        throw this.target.misuse(
          'found several rows for one key, but returns one for each: pass keys that are unique, or leave out returning',
        );
      }
      rows[at]!.returned = cells;
    };
    return { ...plan, returning: { columns: this.columns, take } };
  }

  add(batch: readonly BulkRow[]): void {
    const { action, entity } = this.target;
    for (const row of batch) {
      const { returned } = row.mergedInto ?? row;
      if (!returned && (action === 'insert' || action === 'upsert')) {
        throw new MappingError(
          `A bulk ${action} of ${entity.name} cannot read back all its rows: a trigger or a policy has dropped or hidden one, or changed its key. Leave out returning, and read the rows afterwards`,
        );
      }
      this.rows.push(returned ? this.hydrate(returned) : null);
    }
  }

  /** As `find` would give them. */
  private hydrate(cells: readonly unknown[]): ObjectLiteral {
    const row: ObjectLiteral = {};
    this.columns.forEach((column, at) => {
      const value: unknown = this.driver.prepareHydratedValue(cells[at], column);
      const { isVirtual, relationMetadata: relation, referencedColumn } = column;
      const names = [...(column.embeddedMetadata?.parentPropertyNames ?? []), column.propertyName];
      if (isVirtual && relation && value !== null) names.push(referencedColumn!.propertyName);
      const last = names.pop()!;
      names.reduce((holder, name) => (holder[name] ??= {}) as ObjectLiteral, row)[last] = value;
    });
    return row;
  }
}
