import {
  And,
  type EntityManager,
  type FindManyOptions,
  LessThan,
  MoreThanOrEqual,
  type ObjectLiteral,
} from 'typeorm';
import { parseLimit, refuseUnknown } from '../paging';
import { refusal } from '../refusals';
import { findFine, hasFineKey } from './fine-rows';
import {
  type Key,
  keyFromCursor,
  keyOf,
  keyToCursor,
  keyToPath,
  whereAfter,
  whereKey,
} from './keys';
import { EntityListingError } from './listing.error';
import { forgetUnloaded, keyRelations } from './relations';
import { jsonOf, nest, represent, type Row } from './representation';
import type { Field, Resource } from './resource';

export interface EntityPage {
  readonly items: Row[];
  readonly nextCursor: string | null;
}

/** No relation is loaded, since its entity may not be listed: only the keys that this table holds. */
async function find(
  manager: EntityManager,
  resource: Resource,
  options: FindManyOptions<ObjectLiteral>,
): Promise<object[]> {
  const relations = keyRelations(resource).map(({ propertyPath }) => propertyPath);
  const all = {
    ...options,
    loadEagerRelations: false,
    loadRelationIds: relations.length > 0 && { relations, disableMixedMap: true },
  };
  const found = hasFineKey(resource)
    ? await findFine(manager, resource, all)
    : await manager.find(resource.metadata.target, all);
  forgetUnloaded(resource, found);
  return found;
}

export async function loadEntity(
  manager: EntityManager,
  resource: Resource,
  key: Key,
  lock?: { mode: 'pessimistic_write' },
): Promise<object> {
  const [entity] = await find(manager, resource, { where: whereKey(resource, key), lock });
  if (entity) return entity;
  throw refusal(404, 'not_found', `There is no ${resource.name}/${keyToPath(resource, key)}`);
}

/** The row that was just inserted, with the fields that the request gave. */
export async function loadCreated(
  manager: EntityManager,
  resource: Resource,
  entity: object,
  given: readonly Field[],
): Promise<object> {
  const key = keyOf(resource, entity);
  const isCut = resource.key.map((field) => field.fine && !given.includes(field));
  if (!isCut.some(Boolean)) return loadEntity(manager, resource, key);
  // A time that the database chose has come back without its last digits.
  const within = (time: Date): unknown => And(MoreThanOrEqual(time), LessThan(new Date(+time + 1)));
  const parts = key.map((value, at) => (isCut[at] ? within(value as Date) : value));
  const found = await find(manager, resource, {
    where: whereKey(resource, parts),
    order: orderOf(resource),
  });
  const jsonIn = (row: object): string => JSON.stringify(given.map((field) => jsonOf(field, row)));
  const created = found.findLast((row) => jsonIn(row) === jsonIn(entity)) ?? found.at(-1);
  return created ?? loadEntity(manager, resource, key);
}

const orderOf = ({ key }: Resource): Record<string, 'ASC'> =>
  nest(key.map(({ path }) => [path, 'ASC'])) as Record<string, 'ASC'>;

export async function loadPage(
  manager: EntityManager,
  resource: Resource,
  query: Record<string, unknown>,
): Promise<EntityPage> {
  refuseUnknown(query, ['limit', 'cursor']);
  const limit = parseLimit(query.limit);
  const after = query.cursor === undefined ? undefined : keyFromCursor(resource, query.cursor);
  const found = await find(manager, resource, {
    where: after && whereAfter(resource, after),
    order: orderOf(resource),
    take: limit + 1,
  });
  const entities = found.slice(0, limit);
  const cursors = entities.map((entity) => keyToCursor(resource, keyOf(resource, entity)));
  if (after && cursors.includes(keyToCursor(resource, after))) {
    throw new EntityListingError(
      `Cannot page "${resource.name}": its key's property holds less than its column does. Give the property the column's type, or leave list out of operations`,
    );
  }
  return {
    items: entities.map((entity) => represent(resource, entity)),
    nextCursor: found.length > limit ? (cursors.at(-1) ?? null) : null,
  };
}
