import type { DataSource, EntityMetadata } from 'typeorm';
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import type { Codec } from './codecs';
import { codecOf } from './column-codec';
import type { EntityListing } from './entities-options';
import { type FineSql, fineSqlOf } from './fine-time';
import { EntityListingError } from './listing.error';
import { validators } from './validators';

/** A column, as requests and responses see it. */
export interface Field {
  /** Dotted inside an embedded object, or a relation that has no property for its key. */
  readonly path: string;
  readonly column: ColumnMetadata;
  readonly codec: Codec;
  /** For a time in the key that may be finer than a millisecond. */
  readonly fine?: FineSql;
  readonly creatable: boolean;
  readonly updatable: boolean;
  /** The database or the class gives it a value when a request does not. */
  readonly defaulted: boolean;
}

/** A listed entity, as requests and responses see it. */
export interface Resource {
  readonly name: string;
  readonly metadata: EntityMetadata;
  readonly fields: readonly Field[];
  readonly key: readonly Field[];
}

export const isVersion = (column: ColumnMetadata): boolean =>
  column.isVersion || column.type === 'rowversion';

/** A virtual column without a relation is TypeORM's own, such as a tree's path. */
const isInternal = (column: ColumnMetadata): boolean =>
  !column.isSelect ||
  isVersion(column) ||
  column.isDiscriminator ||
  (column.isVirtual && !column.relationMetadata);

/** By an `@Exclude` on the property, on an embedded object that holds it, or on the class of either. */
function isExcluded(column: ColumnMetadata, metadata: EntityMetadata): boolean {
  const rules = validators().storage.defaultMetadataStorage;
  // A class's rule spares the key, which the row's path shows anyway.
  const excludes = (owner: unknown, property: string): boolean =>
    rules.findExcludeMetadata(owner, property) !== undefined ||
    (!column.isPrimary &&
      rules.getStrategy(owner) === 'excludeAll' &&
      !rules.findExposeMetadata(owner, property));
  const embeds = column.embeddedMetadata?.embeddedMetadataTree ?? [];
  const names = [...embeds, column].map(({ propertyName }) => propertyName);
  return (
    // The rows of a table with inheritance may be of any class below the listed one.
    [metadata, ...metadata.childEntityMetadatas].some(({ target }) =>
      excludes(target, names[0]!),
    ) || embeds.some(({ type }, at) => excludes(type, names[at + 1]!))
  );
}

const isAutomatic = (column: ColumnMetadata): boolean =>
  column.isGenerated ||
  column.isCreateDate ||
  column.isUpdateDate ||
  column.isDeleteDate ||
  column.isVirtualProperty ||
  column.asExpression !== undefined;

const covers = (paths: readonly string[], { propertyPath }: ColumnMetadata): boolean =>
  paths.some((path) => `${propertyPath}.`.startsWith(`${path}.`));

export function describeResource(
  name: string,
  { entity, hidden = [], readOnly = [] }: EntityListing,
  dataSource: DataSource,
): Resource {
  if (!dataSource.hasMetadata(entity)) {
    throw new EntityListingError(
      `Cannot serve "${name}": the data source lacks its entity. Add it to TypeORM's entities, or to a forFeature`,
    );
  }
  const metadata = dataSource.getMetadata(entity);
  const refuse = (cause: string): EntityListingError =>
    new EntityListingError(`Cannot serve ${metadata.name} as "${name}": ${cause}`);
  for (const path of [...hidden, ...readOnly]) {
    if (!metadata.columns.some((column) => covers([path], column))) {
      throw refuse(`it has no column property "${path}". Correct it in hidden or readOnly`);
    }
  }

  const blank = metadata.create() as object;
  const fields = metadata.columns
    .filter(
      (column) => !isInternal(column) && !isExcluded(column, metadata) && !covers(hidden, column),
    )
    .map((column): Field => {
      const writable = !isAutomatic(column) && !covers(readOnly, column);
      const fine = column.isPrimary ? fineSqlOf(column, dataSource.driver) : undefined;
      return {
        path: column.propertyPath,
        column,
        codec: fine?.codec ?? codecOf(column),
        fine,
        creatable: writable && column.isInsert,
        updatable: writable && column.isUpdate && !column.isPrimary,
        defaulted: column.default !== undefined || column.getEntityValue(blank) !== undefined,
      };
    });

  const key = fields.filter(({ column }) => column.isPrimary);
  if (!metadata.primaryColumns.length)
    throw refuse('it has no primary key. Give it one, or serve it with ViewsModule');
  if (key.length < metadata.primaryColumns.length)
    throw refuse('its primary key is hidden. Take it out of hidden, or of @Exclude');
  return { name, metadata, fields, key };
}
