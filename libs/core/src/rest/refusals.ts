import { HttpException } from '@nestjs/common';

export const refusal = (
  status: number,
  code: string,
  message: string,
  field?: string,
): HttpException => new HttpException({ code, message, field }, status);

/** `complaint` continues the field's name. */
export const invalid = (field: string, complaint: string): HttpException =>
  refusal(400, 'validation_failed', `${field} ${complaint}`, field);

export const invalidCursor = (): HttpException =>
  refusal(400, 'invalid_cursor', 'cursor must be a nextCursor of this list', 'cursor');

export const stale = (): HttpException =>
  refusal(412, 'precondition_failed', 'The row has changed since it was read: read it again');

export const alreadyExists = (field?: string): HttpException =>
  refusal(409, 'already_exists', `Another row has this ${field ?? 'key'}`, field);

export function brokenReference(field?: string): HttpException {
  const message = field
    ? `${field} refers to a row that does not exist`
    : 'The change would leave a reference to a row that does not exist';
  return refusal(409, 'broken_reference', message, field);
}
