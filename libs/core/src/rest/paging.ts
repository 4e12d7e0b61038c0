import { invalid } from './refusals';
import { swagger } from './swagger';

const DEFAULT_LIMIT = 50;
const MAX_LIMIT = 500;

export function parseLimit(limit: unknown = `${DEFAULT_LIMIT}`): number {
  if (typeof limit === 'string' && /^[1-9]\d*$/.test(limit) && +limit <= MAX_LIMIT) return +limit;
  throw invalid('limit', `must be an integer from 1 to ${MAX_LIMIT}`);
}

/** A filter that was ignored would pass for one that matched every row. */
export function refuseUnknown(query: object, known: readonly string[]): void {
  const unknown = Object.keys(query).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw invalid(
      unknown,
      `is not a parameter of this list, which takes ${known.join(', ') || 'none'}`,
    );
}

export const pageQuery = (): MethodDecorator[] => [
  swagger().ApiQuery({
    name: 'limit',
    required: false,
    schema: { type: 'integer', minimum: 1, maximum: MAX_LIMIT, default: DEFAULT_LIMIT },
  }),
  swagger().ApiQuery({ name: 'cursor', required: false, schema: { type: 'string' } }),
];
