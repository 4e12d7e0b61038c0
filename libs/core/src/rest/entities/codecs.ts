import { isDay } from '../../values/is-day';
import { validators } from './validators';

/** How one type of value travels in JSON. */
export interface Codec {
  /** Continues "must be". */
  readonly expected: string;
  readonly schema: Readonly<Record<string, unknown>>;
  /** The entity's value, or undefined if the input is not one. Never given null. */
  decode(input: unknown): unknown;
  /** Absent where the entity's value is JSON already. */
  encode?(value: never): unknown;
}

/** Neither engine stores a NUL, or half a surrogate pair, as it was given. */
const UNSTORABLE = /[\0\p{Surrogate}]/u;

const string = (expected: string, schema: object, test: (text: string) => boolean): Codec => ({
  expected,
  schema: { type: 'string', ...schema },
  decode: (input) => (typeof input === 'string' && test(input) ? input : undefined),
});

const converted = (codec: Codec, convert: (text: string) => unknown): Codec => ({
  ...codec,
  decode: (input) => (codec.decode(input) === undefined ? undefined : convert(input as string)),
});

/** A JSON number stands for an exact value only while a double holds all its digits. */
const orNumber = (codec: Codec): Codec => ({
  ...codec,
  decode: (input) => {
    const exact = typeof input === 'number' && Number(input.toPrecision(15)) === input;
    return codec.decode(exact && Math.abs(input) < 1e15 ? String(input) : input);
  },
});

export const text = (maxLength?: number): Codec =>
  string(
    `text${maxLength ? ` of at most ${maxLength} characters` : ''}, without NUL or broken characters`,
    maxLength ? { maxLength } : {},
    (input) => !UNSTORABLE.test(input) && (!maxLength || [...input].length <= maxLength),
  );

export const integer = (minimum: number, maximum: number): Codec => ({
  expected: `an integer from ${minimum} to ${maximum}`,
  schema: { type: 'integer', minimum, maximum },
  decode: (input) =>
    typeof input === 'number' && Number.isInteger(input) && input >= minimum && input <= maximum
      ? input
      : undefined,
});

export const float: Codec = {
  expected: 'a number',
  schema: { type: 'number' },
  decode: (input) => (Number.isFinite(input) ? input : undefined),
};

export const boolean: Codec = {
  expected: 'true or false',
  schema: { type: 'boolean' },
  decode: (input) => (typeof input === 'boolean' ? input : undefined),
};

export const bigint = orNumber(
  string(
    'a 64-bit integer, in a string if it has more than 15 digits',
    { pattern: '^-?\\d+$', example: '1' },
    (input) => /^-?\d{1,19}$/.test(input) && BigInt.asIntN(64, BigInt(input)) === BigInt(input),
  ),
);

/** Refuses what the column would round. */
export function decimal(precision?: number, scale = 0): Codec {
  const fraction = scale ? `(\\.\\d{1,${scale}}0*)?` : '(\\.0+)?';
  const pattern = precision
    ? `^-?(?=\\d)0?\\d{0,${precision - scale}}${fraction}$`
    : '^-?\\d+(\\.\\d+)?$';
  const expression = new RegExp(pattern);
  const digits = precision ? ` of at most ${precision - scale} digits and ${scale} decimals` : '';
  return orNumber(
    string(`a decimal${digits}`, { pattern, example: '0' }, (t) => expression.test(t)),
  );
}

export const date = string('a date as YYYY-MM-DD', { format: 'date' }, isDay);

export const time = string('a time as HH:MM:SS', { example: '13:45:00' }, (input) =>
  /^(([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,7})?)?|24:00:00)$/.test(input),
);

export const timestamp: Codec = {
  ...converted(
    string(
      'a time with its zone, such as 2024-05-31T13:45:00Z',
      { format: 'date-time' },
      (input) =>
        /^.{10}T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)$/.test(input) &&
        isDay(input.slice(0, 10)) &&
        !Number.isNaN(Date.parse(input)),
    ),
    (input) => new Date(input),
  ),
  encode: (value: Date | number) => new Date(value).toJSON(),
};

/** pg reads it as an object, which it would not take back from JSON. */
export const interval: Codec = {
  ...text(),
  schema: { type: 'string', example: '1 day' },
  encode: (value: string | { toPostgres(): string }) =>
    typeof value === 'string' ? value : value.toPostgres(),
};

export const uuid = string('a UUID', { format: 'uuid' }, (input) =>
  /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(input),
);

export const binary: Codec = {
  ...converted(
    string('bytes in base64', { format: 'byte' }, (input) =>
      validators().validator.isBase64(input),
    ),
    (input) => Buffer.from(input, 'base64'),
  ),
  encode: (value: Uint8Array) => Buffer.from(value).toString('base64'),
};

export const oneOf = (labels: readonly unknown[]): Codec => ({
  expected: `one of ${labels.join(', ')}`,
  schema: { type: typeof labels[0] === 'number' ? 'number' : 'string', enum: labels },
  decode: (input) => (labels.includes(input) ? input : undefined),
});

const MAX_DEPTH = 64;

function isStorable(input: unknown, depth = 0): boolean {
  if (typeof input === 'string') return !UNSTORABLE.test(input);
  if (typeof input !== 'object' || input === null) return true;
  const isMember = ([name, value]: [string, unknown]): boolean =>
    isStorable(name) && isStorable(value, depth + 1);
  return depth < MAX_DEPTH && Object.entries(input).every(isMember);
}

export const json: Codec = {
  expected: `JSON at most ${MAX_DEPTH} levels deep, without NUL or broken characters`,
  schema: { oneOf: ['object', 'array', 'string', 'number', 'boolean'].map(anyOfType) },
  decode: (input) => (isStorable(input) ? input : undefined),
};

function anyOfType(type: string): object {
  return type === 'array' ? { type, items: {} } : { type };
}

export const arrayOf = (element: Codec): Codec => ({
  expected: `an array, each element ${element.expected}`,
  schema: { type: 'array', items: element.schema },
  decode: (input) => {
    if (!Array.isArray(input)) return undefined;
    const values = input.map((item: unknown) => (item === null ? null : element.decode(item)));
    return values.includes(undefined) ? undefined : values;
  },
  encode: (values: unknown[]) => values.map((value) => encode(element, value)),
});

/** TypeORM joins the members with commas, and would read other ones back. */
export const commaList: Codec = {
  ...arrayOf(text()),
  expected: 'an array of texts without commas',
  decode: (input) =>
    Array.isArray(input) && input.every((one) => typeof one === 'string' && !one.includes(','))
      ? arrayOf(text()).decode(input)
      : undefined,
};

export const encode = (codec: Codec, value: unknown): unknown =>
  value === null || value === undefined
    ? null
    : codec.encode
      ? codec.encode(value as never)
      : value;
