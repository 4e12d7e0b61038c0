import { invalid, refusal } from '../refusals';
import type { Row } from './representation';
import type { Field, Resource } from './resource';
import { validators } from './validators';

/** The JSON that a body gives for each field it names. */
export type Input = Map<Field, unknown>;

const isRecord = (value: unknown): value is Row =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function collect(fields: readonly Field[], level: Row, prefix: string, input: Input): Input {
  for (const [name, value] of Object.entries(level)) {
    const path = prefix + name;
    const field = fields.find((candidate) => candidate.path === path);
    const inner = fields.filter((candidate) => candidate.path.startsWith(`${path}.`));
    if (field) input.set(field, value);
    else if (!inner.length) throw invalid(path, 'is not a field of this entity');
    else if (value === null) for (const part of inner) input.set(part, null);
    else if (isRecord(value)) collect(inner, value, `${path}.`, input);
    else throw invalid(path, 'must be an object');
  }
  return input;
}

/** A request's names end here: each is matched to one of the entity's fields, or refused. */
export function readBody({ fields }: Resource, body: unknown): Input {
  if (!isRecord(body)) throw refusal(400, 'validation_failed', 'The body must be a JSON object');
  return collect(fields, body, '', new Map());
}

/** Applies the property's `@Transform`. Objects are spared: class-transformer drops some keys. */
function transform({ column }: Field, value: unknown): unknown {
  if (typeof value === 'object' || typeof column.target !== 'function') return value;
  const { propertyName, target } = column;
  const { plainToClassFromExist } = validators().transformer;
  const given = { [propertyName]: value };
  // Where a rule passes the property over, what remains must not be its initial value.
  const filled = Object.assign(new (target as new () => Row)(), given);
  const instance = plainToClassFromExist(filled, given);
  return instance[propertyName] === undefined ? value : instance[propertyName];
}

export function decodeField(field: Field, json: unknown): unknown {
  if (json === null) {
    if (field.column.isNullable) return null;
    throw invalid(field.path, 'must not be null');
  }
  const value = field.codec.decode(json);
  if (value === undefined) throw invalid(field.path, `must be ${field.codec.expected}`);
  return transform(field, value);
}
