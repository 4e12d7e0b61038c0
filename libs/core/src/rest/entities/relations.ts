import type { EntityManager, ObjectLiteral } from 'typeorm';
import type { RelationMetadata } from 'typeorm/metadata/RelationMetadata';
import { brokenReference } from '../refusals';
import type { Row } from './representation';
import type { Resource } from './resource';

// A request writes one row. TypeORM would also write whatever it finds in the entity's relations.

/** Those that are loaded, as `{ id }`: where the key has no property of its own, and a tree's parent. */
export const keyRelations = ({ metadata, fields }: Resource): RelationMetadata[] =>
  metadata.relations.filter(
    (relation) =>
      relation.isTreeParent ||
      fields.some(({ column }) => column.isVirtual && column.relationMetadata === relation),
  );

/** TypeORM's own `setEntityValue` merges into the object that is there, and so cannot clear it. */
export function setRelated(relation: RelationMetadata, entity: object, value: unknown): void {
  const holder = (relation.embeddedMetadata?.embeddedMetadataTree ?? []).reduce(
    (outer, embedded) => (outer[embedded.propertyName] ??= embedded.create()) as Row,
    entity as Row,
  );
  holder[relation.isLazy ? `__${relation.propertyName}__` : relation.propertyName] = value;
}

function forget(relations: readonly RelationMetadata[], entity: object): void {
  for (const relation of relations) {
    // What is no object is the value of a column that shares the property.
    if (typeof relation.getEntityValue(entity) === 'object')
      setRelated(relation, entity, undefined);
  }
}

/** A class's initial value, as in `editor = null`, would pass for a change to the relation. */
export function forgetUnloaded(resource: Resource, entities: readonly object[]): void {
  const loaded = keyRelations(resource);
  const others = resource.metadata.relations.filter((relation) => !loaded.includes(relation));
  for (const entity of entities) forget(others, entity);
}

/** As `save`, whose cascade would insert the row that a wrong key names. */
export async function saveAlone(
  manager: EntityManager,
  resource: Resource,
  entity: object,
): Promise<void> {
  for (const relation of keyRelations(resource)) {
    const where = relation.getEntityValue(entity) as ObjectLiteral | null | undefined;
    if (!where || !relation.isCascadeInsert) continue;
    // A NULL key is loaded as `{ id: null }`.
    if (Object.values(where).includes(null)) {
      setRelated(relation, entity, undefined);
      continue;
    }
    const other = relation.inverseEntityMetadata;
    const options = { where, withDeleted: true, loadEagerRelations: false };
    const found = await manager.findOne(other.target, options);
    if (!found) throw brokenReference(relation.propertyPath);
    // It may be referred to by other columns than its primary key, by which TypeORM knows it.
    setRelated(relation, entity, { ...where, ...other.getEntityIdMap(found) });
  }
  await manager.save(resource.metadata.target, entity);
}

/** As `remove` or `softRemove`, whose cascade would take the row that this one refers to. */
export async function removeAlone(
  manager: EntityManager,
  { metadata }: Resource,
  entity: object,
): Promise<void> {
  const cascading = metadata.relations.filter((r) => r.isCascadeRemove || r.isCascadeSoftRemove);
  forget(cascading, entity);
  if (metadata.deleteDateColumn) await manager.softRemove(metadata.target, entity);
  else await manager.remove(metadata.target, entity);
}
