import {
  CheckViolationError,
  type DatabaseError,
  ForeignKeyViolationError,
  InvalidValueError,
  NotNullViolationError,
  UniqueViolationError,
} from '../../errors/database.errors';
import { VersionConflictError } from '../../errors/tandem.errors';
import { alreadyExists, brokenReference, refusal, stale } from '../refusals';
import type { Resource } from './resource';

const plain = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** Errors carry a constraint's name alone. The usual ones are the table's and then the column's. */
function fieldOf(
  { metadata, fields }: Resource,
  { constraint }: DatabaseError,
): string | undefined {
  const name = plain(constraint ?? '').replace(/(f?key|check|idx)$/, '');
  return fields.find(({ column }) => name.endsWith(plain(metadata.tableName + column.databaseName)))
    ?.path;
}

/** What a client is told of a refusal by the database, whose own message may show SQL or data. */
export function toRefusal(
  error: unknown,
  resource: Resource,
  { deleting, conditional }: { deleting: boolean; conditional: boolean },
): unknown {
  if (error instanceof VersionConflictError) {
    return conditional
      ? stale()
      : refusal(409, 'version_conflict', 'Another write came first: try again');
  }
  if (error instanceof UniqueViolationError) return alreadyExists(fieldOf(resource, error));
  if (error instanceof ForeignKeyViolationError) {
    return deleting
      ? refusal(409, 'in_use', 'Other rows refer to this one: change or delete them first')
      : brokenReference(fieldOf(resource, error));
  }
  if (
    error instanceof CheckViolationError ||
    error instanceof NotNullViolationError ||
    error instanceof InvalidValueError
  ) {
    const field = fieldOf(resource, error);
    return refusal(400, 'invalid_value', `The database refused ${field ?? 'a value'}`, field);
  }
  return error;
}
