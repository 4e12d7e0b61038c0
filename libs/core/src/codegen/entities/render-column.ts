import { docComment, literal, object, orNull, scalarType } from '../source-text';
import type { EntityModel, Property } from './model';
import { renderRules } from './render-rules';
import type { Source } from './source';

function typeOf({ column, enum: labels }: Property, source: Source): string {
  const element = labels ? source.use(labels.name, './enums') : scalarType(column.type.value.kind);
  return orNull(column.type.array ? `${element}[]` : element, column.nullable);
}

function columnDecorator(property: Property, source: Source): string {
  const { column, isKey } = property;
  const name = column.name === property.name ? undefined : literal(column.name);
  if (isKey && column.counter) {
    const options = object({ name, type: literal(String(column.type.orm.type)) });
    return source.decorator('PrimaryGeneratedColumn', [literal(column.counter)], options);
  }
  const type = Object.entries(column.type.orm).map(
    ([option, value]) => [option, typeof value === 'string' ? literal(value) : value] as const,
  );
  const unwritten = column.readOnly ? false : undefined;
  const options = object({
    name,
    ...Object.fromEntries(type),
    enum: property.enum?.name,
    nullable: (column.nullable && !isKey) || undefined,
    default: column.default === undefined ? undefined : `() => ${literal(column.default)}`,
    generated: column.counter && literal(column.counter),
    // TypeORM reads a column back after a write when it has an expression, and knows only STORED.
    asExpression: column.computed === undefined ? undefined : literal(column.computed),
    generatedType: column.computed === undefined ? undefined : literal('STORED'),
    transformer: column.type.transformer && source.use(column.type.transformer),
    insert: unwritten,
    update: unwritten,
  });
  return source.decorator(isKey ? 'PrimaryColumn' : 'Column', [], options);
}

export function renderColumn(property: Property, entity: EntityModel, source: Source): string {
  const { comment, type, readOnly } = property.column;
  const declared = type.declared && `In the database: \`${type.declared}\`.`;
  return [
    ...docComment([comment, declared].filter(Boolean).join('\n'), '  '),
    columnDecorator(property, source),
    ...(entity.key.length ? renderRules(property, source) : []),
    `  ${readOnly ? 'readonly ' : ''}${property.name}!: ${typeOf(property, source)};`,
  ].join('\n');
}
