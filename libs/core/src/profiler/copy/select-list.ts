import type { EntityMetadata } from 'typeorm';
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import type { JoinAttribute } from 'typeorm/query-builder/JoinAttribute';
import type { Builder } from '../../telemetry/call-sites/orm-entries';
import { Refusal } from '../refusal';
import { expressionOf } from './clauses';

/** One entity of the result: the root, or a relation that is selected. */
interface Level {
  readonly alias: string;
  readonly metadata: EntityMetadata;
  /** What its aliases begin with, such as `lines[].product.`. */
  readonly prefix: string;
  readonly isList: boolean;
  readonly children: Level[];
}

export interface SelectList {
  /** By alias, which is the path of the entity's property. */
  readonly columns: Map<string, string>;
  /** What identifies the levels that have no `id`. */
  readonly keys: string[];
  /** The joins that fill the result. */
  readonly selected: Set<string>;
  readonly hasLists: boolean;
  readonly notes: string[];
}

/** Whether the join can give several rows for one. */
export const multiplies = ({ relation }: JoinAttribute): boolean =>
  !relation || relation.isOneToMany || relation.isManyToMany;

const PARSED = /^simple-(array|json)$|^(hstore|cube|geometry|geography)$/;

/** Names each column that TypeORM would put in an entity by the place that it has there. */
export function selectListOf(builder: Builder): SelectList {
  const { mainAlias, joinAttributes, selects } = builder.expressionMap;
  const selected = new Set<string>();
  const levelOf = (
    alias: string,
    metadata: EntityMetadata,
    prefix: string,
    isList: boolean,
  ): Level => {
    const children = joinAttributes.flatMap((join) => {
      const parent = join.mapToProperty ? join.mapToPropertyParentAlias : join.parentAlias;
      const name = join.mapToPropertyPropertyName ?? join.relation?.propertyPath;
      if (!join.metadata || !join.isSelected || parent !== alias || !name) return [];
      selected.add(join.alias.name);
      const path = `${prefix}${name}${join.isMany ? '[]' : ''}.`;
      return [levelOf(join.alias.name, join.metadata, path, join.isMany)];
    });
    return { alias, metadata, prefix, isList, children };
  };
  const root = levelOf(mainAlias!.name, mainAlias!.metadata, '', true);
  const lists = listsBelow(root);
  const list: SelectList = {
    columns: new Map(),
    keys: [],
    selected,
    hasLists: lists.length > 0,
    notes: [],
  };
  // The innermost list of a single chain has a member for each row, and so needs no key.
  const isChain = joinAttributes.filter(multiplies).length === chainLength(root);
  const selections = new Set(selects.map(({ selection }) => selection));

  const add = (level: Level): void => {
    const { alias, metadata, prefix } = level;
    if (metadata.discriminatorColumn && metadata.childEntityMetadatas.length > 0) {
      throw new Refusal(
        `Each ${metadata.name} takes its properties from its subclass, and one result has one shape: read one subclass at a time`,
      );
    }
    const own = metadata.columns.filter(
      (column) =>
        !column.isVirtual &&
        (!column.isVirtualProperty || isComputed(builder, level, column)) &&
        (selections.has(`${alias}.${column.propertyPath}`) ||
          (column.isSelect && selections.has(alias))),
    );
    for (const column of own) addColumn(builder, list, level, column);
    addRelationIds(builder, list, level);
    const isGathered = level.isList && list.hasLists;
    if (isGathered && (!isChain || listsBelow(level).length > 0))
      addKeys(builder, list, level, own);
    else if (isGathered && list.columns.has(`${prefix}id`)) addKeys(builder, list, level, own);
    level.children.forEach(add);
  };
  add(root);
  return list;
}

const listsBelow = ({ children }: Level): Level[] =>
  children.flatMap((child) => (child.isList ? [child] : listsBelow(child)));

function chainLength(level: Level): number {
  const [only, second] = listsBelow(level);
  return second ? NaN : only ? 1 + chainLength(only) : 0;
}

/** TypeORM 0.3.20 computes a `@VirtualColumn` only where it is named, and later versions always. */
function isComputed(builder: Builder, { alias, metadata }: Level, column: ColumnMetadata): boolean {
  const selects = builder['buildEscapedEntityColumnSelects'](alias, metadata);
  return selects.some(({ selection }) => selection === expressionOf(builder, alias, column));
}

function addColumn(builder: Builder, list: SelectList, level: Level, column: ColumnMetadata): void {
  const path = level.prefix + column.propertyPath;
  list.columns.set(path, expressionOf(builder, level.alias, column));
  if (column.transformer || PARSED.test(String(column.type))) {
    list.notes.push(`TypeORM converts ${path} after it is read. The SQL gives it as it is stored.`);
  }
}

function addKeys(builder: Builder, list: SelectList, level: Level, own: ColumnMetadata[]): void {
  const { primaryColumns, name } = level.metadata;
  if (primaryColumns.length === 0)
    throw new Refusal(
      `${name} has no primary key to gather its rows by: give it one, or read it with getRawMany`,
    );
  const paths = primaryColumns.map((column) => {
    if (own.includes(column)) return level.prefix + column.propertyPath;
    const path = level.prefix + (column.isVirtual ? column.databaseName : column.propertyPath);
    list.columns.set(path, expressionOf(builder, level.alias, column));
    list.notes.push(`${path} is selected too, because rows are gathered by it.`);
    return path;
  });
  if (paths.join() !== `${level.prefix}id`) list.keys.push(...paths);
}

/** `@RelationId` and `loadRelationIds`, where the id is a column of this very table. */
function addRelationIds(
  builder: Builder,
  list: SelectList,
  { alias, metadata, prefix }: Level,
): void {
  const asked = builder.expressionMap.relationIdAttributes
    .filter(({ parentAlias }) => parentAlias === alias)
    .map((one) => ({
      ...one,
      relation: one.relation,
      propertyName: one.mapToPropertyPropertyPath,
    }));
  for (const { relation, propertyName, queryBuilderFactory } of [
    ...metadata.relationIds,
    ...asked,
  ]) {
    const [column, second] = relation.joinColumns;
    if (!relation.isWithJoinColumn || !column || second || queryBuilderFactory) {
      throw new Refusal(
        `TypeORM loads the ids in ${prefix}${propertyName} by a query of their own: join that relation instead`,
      );
    }
    // TypeORM takes the id from the column, if that is selected.
    const selections = [alias, `${alias}.${column.propertyPath}`];
    if (!builder.expressionMap.selects.some(({ selection }) => selections.includes(selection)))
      continue;
    list.columns.set(prefix + propertyName, expressionOf(builder, alias, column));
  }
}
