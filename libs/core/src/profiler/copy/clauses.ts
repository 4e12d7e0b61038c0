import type { OrderByCondition } from 'typeorm';
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import type { JoinAttribute } from 'typeorm/query-builder/JoinAttribute';
import type { Builder } from '../../telemetry/call-sites/orm-entries';

type Parts = Partial<Builder['expressionMap']>;

const NO_PAGE = { take: undefined, skip: undefined, limit: undefined, offset: undefined };
export const NO_ORDER: Parts = { orderBys: {}, options: ['disable-global-order'] };

/** Has TypeORM write the read with some of its parts replaced. */
export const writerOf =
  (builder: Builder) =>
  (parts: Parts): string => {
    const copy = builder.clone();
    Object.assign(copy.expressionMap, { ...NO_PAGE, comment: undefined }, parts);
    return copy.getQuery();
  };

export function expressionOf(builder: Builder, alias: string, column: ColumnMetadata): string {
  const owner = builder.escape(alias);
  const computed = column.isVirtualProperty && column.query?.(owner);
  return computed ? `(${computed})` : `${owner}.${builder.escape(column.databaseName)}`;
}

/** By expressions, since the aliases of TypeORM's own select list are gone. */
export function orderOf(builder: Builder): OrderByCondition {
  const { allOrderBys, selects, aliases } = builder.expressionMap;
  const entries = Object.entries(allOrderBys).map(([key, direction]) => {
    const named = selects.find(({ aliasName }) => aliasName === key)?.selection ?? key;
    const [name, ...path] = named.split('.');
    const alias = aliases.find((one) => one.name === name && one.hasMetadata);
    const column = alias?.metadata.findColumnWithPropertyPath(path.join('.'));
    return [column ? expressionOf(builder, name!, column) : named, direction] as const;
  });
  return Object.fromEntries(entries);
}

/** Whether the conditions allow the column one value only. */
export function isPinned(column: string, statement: string): boolean {
  const where = statement.slice(statement.indexOf(' WHERE '));
  if (/\b(or|not|select|case)\b/i.test(where)) return false;
  return where
    .split(column)
    .slice(1)
    .some((rest) => /^ ?= ?:\w+( AND |[ )]*$|[ )]+AND )/i.test(rest));
}

/** The joins that the text names, with `inner` those that filter too, and all that lead to them. */
export function neededJoins(builder: Builder, text: string, inner = true): JoinAttribute[] {
  const { joinAttributes } = builder.expressionMap;
  // A join can name only those before it.
  return joinAttributes
    .toReversed()
    .filter((join) => {
      const { alias, direction, parentAlias, condition, relation } = join;
      const names = relation?.isManyToMany ? [alias.name, join.junctionAlias] : [alias.name];
      const isNamed = names.some((one) => text.includes(`${one}.`) || text.includes(`${one}".`));
      if (!isNamed && !(inner && direction === 'INNER')) return false;
      text += ` ${parentAlias}. ${condition}`;
      return true;
    })
    .reverse();
}
