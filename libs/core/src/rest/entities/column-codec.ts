import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import * as codecs from './codecs';
import type { Codec } from './codecs';

const lengthOf = (column: ColumnMetadata): number | undefined => Number(column.length) || undefined;

/** By TypeORM's names for a type, on either engine. */
const TYPES: [RegExp, (column: ColumnMetadata) => Codec][] = [
  [/^(Number|int|int4|integer)$/, () => codecs.integer(-2_147_483_648, 2_147_483_647)],
  [/^(smallint|int2)$/, () => codecs.integer(-32_768, 32_767)],
  [/^tinyint$/, () => codecs.integer(0, 255)],
  [/^(bigint|int8)$/, () => codecs.bigint],
  [/^(decimal|dec|numeric)$/, (c) => codecs.decimal(c.precision ?? undefined, c.scale)],
  [/^(small)?money$/, () => codecs.decimal(19, 4)],
  [/^(float[48]?|real|double precision)$/, () => codecs.float],
  [/^(Boolean|bool|boolean)$/, () => codecs.boolean],
  // With a length, it is a string of bits.
  [/^bit$/, (column) => (column.length ? codecs.text(lengthOf(column)) : codecs.boolean)],
  [/^date$/, () => codecs.date],
  [/^time( without time zone)?$/, () => codecs.time],
  [/^(Date$|timestamp|(small)?datetime)/, () => codecs.timestamp],
  [/^interval$/, () => codecs.interval],
  [/^(uuid|uniqueidentifier)$/, () => codecs.uuid],
  [/^(Buffer|bytea|(var)?binary|image|hierarchyid|rowversion)$/, () => codecs.binary],
  [/^(simple-)?enum$/, (column) => codecs.oneOf(column.enum ?? [])],
  [/^simple-array$/, () => codecs.commaList],
  [/^(vector|halfvec|cube)$/, () => codecs.arrayOf(codecs.float)],
  [/^(jsonb?|simple-json|hstore|sql_variant|geometry|geography|point|circle)$/, () => codecs.json],
];

const PROPERTY_TYPES = new Map<unknown, Codec>([
  [Number, codecs.float],
  [String, codecs.text()],
  [Boolean, codecs.boolean],
  [Date, codecs.timestamp],
]);

/** Behind a transformer, only the property's own type says what it holds. */
function transformedCodec({ target, propertyName }: ColumnMetadata): Codec {
  const owner = typeof target === 'function' ? (target.prototype as object) : {};
  return PROPERTY_TYPES.get(Reflect.getMetadata('design:type', owner, propertyName)) ?? codecs.json;
}

export function codecOf(column: ColumnMetadata): Codec {
  if (column.transformer) return transformedCodec(column);
  const name = typeof column.type === 'string' ? column.type : column.type.name;
  const codec =
    TYPES.find(([type]) => type.test(name))?.[1](column) ?? codecs.text(lengthOf(column));
  return column.isArray ? codecs.arrayOf(codec) : codec;
}
