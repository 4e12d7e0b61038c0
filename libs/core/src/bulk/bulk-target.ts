import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import type { BulkAction, BulkPlan } from '../contract/bulk-plan';
import { InvalidQueryError } from '../errors/tandem.errors';
import type { BulkUpdateOptions } from './bulk-options';
import { OnlyIf, type Reader, readerOf } from './cell-readers';

/** One value for each of a target's columns; `undefined` where the row has none. */
export type Cells = unknown[];

export interface BulkRow {
  /** Under table inheritance, that of the row's own class. */
  readonly target: BulkTarget;
  readonly cells: Cells;
  /** The earlier row with the same key, which is written in its place. */
  mergedInto?: BulkRow;
  returned?: readonly unknown[];
}

/** The columns of an entity that one bulk call may touch, and how a row gives their values. */
export class BulkTarget {
  readonly columns: readonly ColumnMetadata[];
  /** The first of `columns`. */
  readonly keys: readonly ColumnMetadata[];
  private readonly updates: readonly ColumnMetadata[];
  private readonly readers: readonly Reader[];
  private readonly children = new Map<EntityMetadata, BulkTarget>();
  private readonly root: BulkTarget;

  constructor(
    readonly action: BulkAction,
    readonly entity: EntityMetadata,
    private readonly options: BulkUpdateOptions<ObjectLiteral>,
    root?: BulkTarget,
  ) {
    this.root = root ?? this;
    const stored = entity.columns.filter(
      (c) => !c.isVirtualProperty && !c.generatedType && !c.asExpression,
    );
    const chosen = options.updates && this.root.find(options.updates);
    this.keys = root?.keys ?? (action === 'insert' ? [] : this.findKeys(options.keys));
    this.updates = stored.filter(
      (column) =>
        (action === 'update' || action === 'upsert') &&
        isUpdatable(column) &&
        !this.keys.includes(column) &&
        (chosen?.includes(column) ?? true),
    );
    const refused = !root && chosen?.find((column) => !this.updates.includes(column));
    if (refused)
      throw this.misuse(`cannot update ${refused.propertyPath}: leave it out of updates`);

    const adds = action === 'insert' || action === 'upsert';
    const written = stored.filter((c) => (adds && c.isInsert) || this.updates.includes(c));
    this.columns = [...new Set([...this.keys, ...written])];
    this.readers = this.columns.map((column, at) =>
      readerOf(action, entity, column, at < this.keys.length, (problem) => this.misuse(problem)),
    );
  }

  read(row: unknown, index: number): BulkRow {
    if (typeof row !== 'object' || row === null || Array.isArray(row)) {
      throw this.misuse(
        `takes objects, and the row at index ${index} is none: pass an entity or a plain object`,
      );
    }
    const target = this.entity.childEntityMetadatas.length > 0 ? this.childFor(row) : this;
    const { readers, keys } = target;
    const cells: Cells = new Array(readers.length);
    for (let at = 0; at < readers.length; at++) {
      if (typeof (cells[at] = readers[at]!(row)) !== 'function') continue;
      throw this.misuse(
        `takes values, and ${target.columns[at]!.propertyPath} is a function: pass its value, or write the row with a repository`,
      );
    }
    for (let at = 0; at < keys.length; at++) {
      if (cells[at] !== undefined && cells[at] !== null) continue;
      // A row that has yet to be given its id is a new one.
      if (this.action === 'upsert' && keys[at]!.isGenerated) cells[at] = undefined;
      else
        throw this.misuse(
          `needs ${keys[at]!.propertyPath} in the row at index ${index}: give it a value, or pass other keys`,
        );
    }
    return { target, cells };
  }

  /** The plan for rows that have the same cells as this one. */
  planFor(cells: Cells): BulkPlan {
    const { entity, root: call } = this;
    const isNew = this.action === 'insert' || this.keys.some((_, at) => cells[at] === undefined);
    const [action, keys] = isNew ? (['insert', []] as const) : [this.action, this.keys];
    const given = (unless?: OnlyIf['row']): ColumnMetadata[] =>
      this.columns.filter((_, at) => {
        const cell = cells[at];
        return cell !== undefined && !(cell instanceof OnlyIf && cell.row === unless);
      });
    const columns = given();
    const adds = action === 'insert' || action === 'upsert';
    const inserts = adds ? given('existing').filter(isInsertable) : [];
    const updates = isNew ? [] : given('new').filter((column) => this.updates.includes(column));
    if (action === 'update' && updates.length === 0) {
      throw this.misuse(
        'got a row with nothing to update: give it a property beside its keys, or leave it out',
      );
    }
    this.checkTree(adds, updates);
    const deleted = action === 'upsert' ? entity.deleteDateColumn : undefined;
    const revives = deleted && !given('new').includes(deleted) ? deleted : undefined;
    return { action, entity, call, columns, keys, inserts, updates, revives };
  }

  /** The plan for rows of keys that are only to be compared. */
  comparison(sameKey: BulkPlan['sameKey']): BulkPlan {
    const { action, entity, keys, root: call } = this;
    return { action, entity, call, columns: keys, keys, inserts: [], updates: [], sameKey };
  }

  find(paths: readonly string[]): ColumnMetadata[] {
    return paths.flatMap((path) => {
      const embedded = this.entity.findEmbeddedWithPropertyPath(path);
      const columns = embedded?.columnsFromTree ?? this.entity.findColumnsWithPropertyPath(path);
      if (columns.length === 0 || columns.every((column) => column.isVirtualProperty)) {
        throw this.misuse(
          `finds no column for the property ${path}: use the entity's name for it, not the table's`,
        );
      }
      return columns.filter((column) => !column.isVirtualProperty);
    });
  }

  misuse(problem: string): Error {
    return new InvalidQueryError(`A bulk ${this.action} of ${this.entity.name} ${problem}`);
  }

  private childFor(row: object): BulkTarget {
    const entity = this.entity.findInheritanceMetadata(row);
    if (entity === this.entity) return this;
    let child = this.children.get(entity);
    if (!child) {
      this.children.set(entity, (child = new BulkTarget(this.action, entity, this.options, this)));
    }
    return child;
  }

  private checkTree(adds: boolean, updates: readonly ColumnMetadata[]): void {
    const { treeType, treeParentRelation } = this.entity;
    if (!treeType || treeType === 'adjacency-list') return;
    const problem = `would leave its ${treeType} tree broken`;
    if (adds) throw this.misuse(`${problem}: add its rows with a repository's save`);
    if (treeParentRelation?.joinColumns.some((column) => updates.includes(column))) {
      const parent = treeParentRelation.propertyPath;
      throw this.misuse(`${problem}: leave ${parent} out of updates, and move rows with save`);
    }
  }

  private findKeys(paths: readonly string[] | undefined): ColumnMetadata[] {
    const keys = paths ? this.find(paths) : this.entity.primaryColumns;
    if (keys.length === 0) throw this.misuse('needs at least one key: name a property in keys');
    return [...new Set(keys)];
  }
}

const isInsertable = (column: ColumnMetadata): boolean =>
  column.isInsert && !column.generatedType && !column.asExpression;

const isUpdatable = (column: ColumnMetadata): boolean =>
  column.isUpdate &&
  !(column.isPrimary || column.isGenerated || column.isDiscriminator) &&
  !(column.isVersion || column.isUpdateDate);
