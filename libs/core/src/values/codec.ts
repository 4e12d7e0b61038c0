import { types } from 'node:util';
import Big from 'big.js';
import { TandemError } from '../errors/tandem.errors';

type Path = (string | number)[];
/** Where JSON holds a stand-in, and for what. Inner values come before those that hold them. */
type Fix = [path: Path, kind: string];

const REVIVERS: Record<string, ((json: never) => unknown) | undefined> = {
  undefined: () => undefined,
  number: Number,
  bigint: BigInt,
  Date: (time: number | null) => new Date(time ?? NaN),
  Buffer: (text: string) => Buffer.from(text, 'base64'),
  Big: (text: string) => new Big(text),
  Map: (entries: [unknown, unknown][]) => new Map(entries),
  Set: (members: unknown[]) => new Set(members),
};
type DecimalClass = new (text: string) => object;

/** big.js and decimal.js keep each number's constructor, and so its settings, in the number. */
const isDecimal = (value: object): value is Big =>
  Object.hasOwn(value, 'constructor') && typeof (value as Big).toExponential === 'function';

const MAX_DEPTH = 100;

/** Thrown by `decode` for a class that this process has not yet seen. */
export class UnknownClassError extends TandemError {}

/**
 * Values as JSON text and back, with their types. The list of fixes beside the value keeps
 * decoding as quick as `JSON.parse`. Outbox rows hold this format, so it must stay readable.
 */
export class Codec {
  private readonly prototypes = new Map<string, object>();
  private readonly decimals = new Map<string, DecimalClass>();

  encode(value: unknown): string {
    // Text, such as a rendered answer, needs no parsing. Not all text survives UTF-8 unescaped.
    if (typeof value === 'string' && !/\p{Surrogate}/u.test(value)) return `'${value}`;
    const fixes: Fix[] = [];
    return JSON.stringify([this.toJson(value, [0], fixes), fixes]);
  }

  /** With `plain`, an instance of a class becomes a plain object. */
  decode(text: string, plain = false): unknown {
    if (text.startsWith("'")) return text.slice(1);
    const box = JSON.parse(text) as [unknown, Fix[]];
    for (const [path, kind] of box[1]) {
      let holder = box as unknown as Record<string | number, unknown>;
      for (let at = 0; at < path.length - 1; at++) holder = holder[path[at]!] as typeof holder;
      const key = path.at(-1)!;
      const prototype = plain ? undefined : this.prototypes.get(kind);
      if (prototype) Object.setPrototypeOf(holder[key], prototype);
      else if (REVIVERS[kind]) holder[key] = REVIVERS[kind](holder[key] as never);
      else if (this.decimals.has(kind))
        holder[key] = new (this.decimals.get(kind)!)(holder[key] as string);
      else if (!plain) {
        throw new UnknownClassError(
          `This process has not yet stored a ${kind}: load the value anew`,
        );
      }
    }
    return box[0];
  }

  private toJson(value: unknown, path: Path, fixes: Fix[]): unknown {
    if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
    if (typeof value === 'number' && Number.isFinite(value) && !Object.is(value, -0)) return value;
    const fixed = (kind: string, json: unknown): unknown => (fixes.push([path, kind]), json);
    const inner = (member: unknown, key: string | number): unknown =>
      this.toJson(member, [...path, key], fixes);
    const refuse = (what: string): never => {
      throw new TandemError(
        `Cannot store ${what}, at "${path.slice(1, 10).join('.')}": convert it to plain data, and give each class a name of its own`,
      );
    };

    if (value === undefined) return fixed('undefined', null);
    if (typeof value === 'number') return fixed('number', value === 0 ? '-0' : String(value));
    if (typeof value === 'bigint') return fixed('bigint', String(value));
    if (typeof value !== 'object') return refuse(`a ${typeof value}`);
    if (path.length > MAX_DEPTH) refuse('a value that holds itself');
    if (Array.isArray(value)) return Array.from(value, inner);
    if (types.isDate(value)) return fixed('Date', value.getTime());
    if (Buffer.isBuffer(value)) return fixed('Buffer', value.toString('base64'));
    if (types.isMap(value)) return fixed('Map', Array.from(value, inner));
    if (types.isSet(value)) return fixed('Set', Array.from(value, inner));
    if (isDecimal(value)) {
      const type = value.constructor as DecimalClass;
      const kind = type === Big ? 'Big' : `decimal ${type.name}`;
      if ((this.decimals.get(kind) ?? type) !== type) refuse(`a second class ${type.name}`);
      this.decimals.set(kind, type);
      // Zero is written without its sign.
      return fixed(kind, value.toExponential().replace(/^-?/, value.s < 0 ? '-' : ''));
    }
    // Such as a RegExp, a URL or a promise, whose state is not in its properties.
    const tag = Object.prototype.toString.call(value).slice(8, -1);
    if (tag !== 'Object') refuse(`a ${tag}`);

    const json = Object.fromEntries(Object.entries(value).map(([k, v]) => [k, inner(v, k)]));
    const prototype = Object.getPrototypeOf(value) as object | null;
    if (!prototype || !Object.getPrototypeOf(prototype)) return json;
    const kind = `class ${prototype.constructor.name}`;
    if ((this.prototypes.get(kind) ?? prototype) !== prototype) refuse(`a second ${kind}`);
    this.prototypes.set(kind, prototype);
    return fixed(kind, json);
  }
}
