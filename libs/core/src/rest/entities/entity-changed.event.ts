/**
 * Raised for each row that `EntitiesModule` writes. It is plain JSON, so it survives the outbox.
 *
 * @example
 * on(EntityChanged, ({ entity, key }) => (entity === 'categories' ? `category:${key.id}` : []))
 */
export class EntityChanged {
  constructor(
    /** The name that the entity is listed under, such as `categories`. */
    readonly entity: string,
    /** PUT and PATCH are both `updated`. */
    readonly action: 'created' | 'updated' | 'deleted',
    /** The row's primary key, by property. */
    readonly key: Readonly<Record<string, string | number | boolean>>,
  ) {}
}
