import type { ValidationError } from 'class-validator';
import { invalid, refusal } from '../refusals';
import { encode } from './codecs';
import { decodeField, type Input } from './read-body';
import { setRelated } from './relations';
import { jsonOf, type Row } from './representation';
import type { Field, Resource } from './resource';
import { validators } from './validators';

export const isRequired = ({ column, defaulted }: Field): boolean =>
  !column.isNullable && !defaulted;

function assign({ column }: Field, entity: object, value: unknown): void {
  const relation = column.relationMetadata;
  const related = relation?.getEntityValue(entity) as Row | null | undefined;
  if (!column.isVirtual) column.setEntityValue(entity, value);
  // TypeORM takes the key from the relation wherever that is loaded, and spells "none" there as null.
  const isLoaded = typeof related === 'object' && related !== null;
  if (!relation || !(column.isVirtual || relation.isTreeParent || isLoaded)) return;
  const key = { ...related, ...column.referencedColumn?.createValueMap(value) };
  setRelated(relation, entity, value === null ? null : key);
}

function* complaints(errors: ValidationError[], prefix = ''): Generator<[string, string]> {
  for (const { property, constraints = {}, children = [] } of errors) {
    // Decorators run from the bottom up, so the last is the one that was written first.
    const message = Object.values(constraints).at(-1);
    if (message) yield [prefix + property, message];
    yield* complaints(children, `${prefix}${property}.`);
  }
}

/** Only a field that the request may write can be the request's fault. */
async function checkRules(fields: readonly Field[], entity: object): Promise<void> {
  const errors = await validators().validator.validate(entity, { forbidUnknownValues: false });
  for (const [path, message] of complaints(errors)) {
    const field = fields.find(
      (f) => `${f.path}.`.startsWith(`${path}.`) || path.startsWith(`${f.path}.`),
    );
    if (!field || (!isRequired(field) && field.column.getEntityValue(entity) === undefined))
      continue;
    throw refusal(400, 'validation_failed', message, path);
  }
}

export async function buildEntity(resource: Resource, input: Input): Promise<object> {
  const entity = resource.metadata.create() as object;
  for (const field of resource.fields) {
    if (!input.has(field)) {
      if (field.creatable && isRequired(field)) throw invalid(field.path, 'is required');
    } else if (field.creatable) {
      assign(field, entity, decodeField(field, input.get(field)));
    } else {
      throw invalid(field.path, 'is read-only: leave it out');
    }
  }
  await checkRules(
    resource.fields.filter((field) => field.creatable),
    entity,
  );
  return entity;
}

function isSame(field: Field, json: unknown, entity: object): boolean {
  return JSON.stringify(json) === JSON.stringify(jsonOf(field, entity));
}

/**
 * Read-only fields are passed over, so that a client can send back what it read. With `replace`,
 * an absent field becomes null, unless it has a default: a time of creation must not be reset.
 */
export async function changeEntity(
  resource: Resource,
  entity: object,
  input: Input,
  replace: boolean,
): Promise<void> {
  for (const field of resource.key.filter((part) => input.has(part))) {
    const json = encode(field.codec, decodeField(field, input.get(field)));
    if (!isSame(field, json, entity)) throw invalid(field.path, 'is the key and cannot change');
  }
  const updatable = resource.fields.filter((field) => field.updatable);
  for (const field of updatable) {
    if (!input.has(field) && (!replace || field.defaulted)) continue;
    if (!input.has(field) && isRequired(field)) throw invalid(field.path, 'is required');
    const json = input.get(field) ?? null;
    // Writing it again could cut what JSON does not show, such as a time's microseconds.
    if (!isSame(field, json, entity)) assign(field, entity, decodeField(field, json));
  }
  await checkRules(updatable, entity);
}
