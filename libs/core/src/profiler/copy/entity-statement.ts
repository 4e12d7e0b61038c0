import type { Builder } from '../../telemetry/call-sites/orm-entries';
import { Refusal } from '../refusal';
import { expressionOf, isPinned, neededJoins, NO_ORDER, orderOf, writerOf } from './clauses';
import { multiplies, type SelectList } from './select-list';

export interface Draft {
  /** In TypeORM's own notation, with `:name` and `:...names`. */
  readonly text: string;
  readonly parameters: Record<string, unknown>;
}

/**
 * One statement for a read of entities. TypeORM writes its joins and conditions, so they are the
 * very same. Where it would first ask for a page of keys, that is a subquery here.
 */
export function entityStatement(builder: Builder, list: SelectList, one: boolean): Draft {
  const map = builder.expressionMap;
  const { name: root, metadata } = map.mainAlias!;
  if (map.groupBys.length > 0 || map.selectDistinctOn.length > 0) {
    throw new Refusal('It groups its rows, which entities do not show: read it with getRawMany');
  }
  const write = writerOf(builder);
  const selects = [...list.columns].map(([aliasName, selection]) => ({ selection, aliasName }));
  const keys = metadata.primaryColumns.map((column) => expressionOf(builder, root, column));
  const orderBys = orderOf(builder);
  const where = write({ ...NO_ORDER, selects: [{ selection: '1' }], joinAttributes: [] });
  const isByKey = keys.length > 0 && keys.every((key) => isPinned(key, where));
  const parameters: Draft['parameters'] = builder.getParameters();
  const parameter = (name: string, value: number | undefined): never => {
    if (value === undefined) return undefined as never;
    while (name in parameters) name += '_';
    parameters[name] = value;
    return `:${name}` as never;
  };

  // `limit` counts rows, and `take` entities. TypeORM ignores a `take` of 0 beside a join.
  const hasJoins = map.joinAttributes.length > 0;
  const countsRows = (map.limit ?? map.offset) !== undefined;
  if (countsRows && hasJoins && (map.take || map.skip)) {
    throw new Refusal('It has both take or skip, and limit or offset: keep take and skip');
  }
  const take = countsRows ? map.limit : hasJoins ? map.take || undefined : map.take;
  const isSingle = one && !countsRows;
  const page = {
    limit: isSingle ? (isByKey ? undefined : 1) : parameter('take', take),
    offset: parameter('skip', countsRows ? map.offset : map.skip),
  };
  const isPaged = (page.limit ?? page.offset) !== undefined;
  const many = map.joinAttributes.filter(multiplies);
  const repeats = many.length > 0 && !list.hasLists;
  // As TypeORM does, so that a page is the same each time.
  const ordered = { ...orderBys };
  if (isPaged && hasJoins && !countsRows) for (const key of keys) ordered[key] ??= 'ASC';
  if (countsRows && repeats)
    throw new Refusal(
      'Its limit counts the rows of a join that it does not select: use take and skip',
    );
  if (countsRows || many.length === 0 || (!isPaged && !repeats)) {
    return { text: write({ selects, orderBys: ordered, ...page }), parameters };
  }

  if (keys.length === 0)
    throw new Refusal(
      `${metadata.name} has no primary key to page by: give it one, or read it with getRawMany`,
    );
  const order = write({ selects: [{ selection: '1' }], joinAttributes: [], wheres: [], orderBys });
  const filtering = neededJoins(builder, where + order);
  const ordersByMany = many.some(({ alias }) => order.includes(`${builder.escape(alias.name)}.`));
  if (repeats && (ordersByMany || many.some(({ alias }) => list.selected.has(alias.name)))) {
    throw new Refusal(
      'It takes one row of a join that gives several, which the order alone decides: map that join to a list, or order by a subquery',
    );
  }
  if (ordersByMany && !isSingle) {
    list.notes.push(
      'It is ordered by a list’s column, so a page may hold fewer entities than take, as in TypeORM.',
    );
  }
  const inner = write({
    selects: keys.map((selection, at) => ({ selection, aliasName: `key${at + 1}` })),
    joinAttributes: filtering,
    groupBys: filtering.some(multiplies) ? [...new Set([...keys, ...Object.keys(ordered)])] : [],
    selectDistinct: false,
    commonTableExpressions: [],
    ...(isPaged ? { orderBys: ordered, ...page } : NO_ORDER),
  });
  const matches = keys
    .map((key, at) => `page.${builder.escape(`key${at + 1}`)} = ${key}`)
    .join(' AND ');
  const selected = [...list.selected].map((alias) => ` ${alias}.`).join('');
  const text = write({
    selects,
    orderBys: ordered,
    extraAppendedAndWhereCondition:
      keys.length === 1
        ? `${keys[0]} IN (${inner})`
        : `EXISTS (SELECT 1 FROM (${inner}) page WHERE ${matches})`,
    // A condition on a selected list also chooses its members; any other is the subquery's alone.
    ...(repeats || !filtering.some(multiplies) ? { wheres: [] } : {}),
    ...(repeats && { joinAttributes: neededJoins(builder, order + selected, false) }),
  });
  return { text, parameters };
}
