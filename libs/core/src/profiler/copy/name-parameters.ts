import { isDeepStrictEqual } from 'node:util';
import type { Engine } from '../../sql-text/engine';
import { scan, type Token } from '../../sql-text/scanner';
import { camelCase } from '../../values/naming';
import type { Draft } from './entity-statement';

export interface Named {
  readonly tokens: Token[];
  readonly values: Record<string, unknown>;
}

/** TypeORM's names for the values of a `find`. */
const GENERATED = /^orm_param_\d+$/;
const PREFIXES: Record<string, string | undefined> = { '>': 'min', '<': 'max', between: 'min' };
/** A column or an expression's end, and then an operator, or the start of a range or of a list. */
const COMPARED =
  /(name|value|\)) (not )?([!<=> ]+|i?like |between (value and )?|in \( (value , )*)$/;
const OPERATORS = /^(not|i?like|between|and|in)$/i;

const isBlank = ({ kind }: Token): boolean => kind === 'space' || kind === 'comment';
/** On SQL Server, TypeORM wraps a value in its column's type, which the generator finds by itself. */
const unwrap = (value: unknown): unknown =>
  (value as Record<string, unknown> | null)?.['@instanceof'] === Symbol.for('MssqlParameter')
    ? unwrap((value as { value: unknown }).value)
    : Array.isArray(value)
      ? value.map(unwrap)
      : value;

/** Names each parameter after its column, unless the application named it, and makes lists one parameter. */
export function nameParameters({ text, parameters }: Draft, engine: Engine, lift: boolean): Named {
  const given: { name: string | undefined; value: unknown }[] = [];
  const mark = (key: string | undefined, value: unknown): string =>
    `:p${given.push({ name: key && !GENERATED.test(key) ? key : undefined, value: unwrap(value) }) - 1}`;
  const lists = /\b(IN ?\( ?)(?::\.\.\.([\w.]+)|(:orm_param_\d+(?:, :orm_param_\d+)*))(?= ?\))/;
  const pattern = new RegExp(`${lists.source}|(?<!:):(\\.\\.\\.)?([\\w.]+)`, 'gi');
  const marked = text.replace(pattern, (all, ...groups: (string | undefined)[]) => {
    const [open, spread, members, isSpread, key = spread] = groups;
    if (members)
      return (
        open +
        mark(
          undefined,
          members.split(', ').map((m) => parameters[m.slice(1)]),
        )
      );
    if (!Object.hasOwn(parameters, key!)) return all;
    const value = parameters[key!];
    if (isSpread) return (value as unknown[]).map((member) => mark(key, member)).join(', ');
    return (open ?? '') + mark(key, value);
  });

  const values: Named['values'] = {};
  const before: Token[] = [];
  const tokens = scan(marked, engine).map((token): Token => {
    const found =
      token.kind === 'parameter'
        ? given[Number(token.text.slice(2))]
        : lift && literalOf(token, before);
    if (!isBlank(token)) before.push(token);
    if (!found) return token;
    const stem = camelCase(
      (found.name ?? nameFrom(before, found.value)).replace(/\W/g, '_'),
    ).replace(/^(?=\d|$)/, 'value');
    let name = stem;
    for (
      let n = 2;
      Object.hasOwn(values, name) && !isDeepStrictEqual(values[name], found.value);
      n++
    )
      name = `${stem}${n}`;
    values[name] = found.value;
    return { ...token, kind: 'parameter', text: `:${name}` };
  });
  return { tokens, values };
}

/** A literal on the right of a comparison, which may be a value that was written into the text. */
function literalOf(
  { kind, text }: Token,
  before: Token[],
): { name?: string; value: unknown } | undefined {
  const left = (kind === 'string' || kind === 'number') && comparedWith(before);
  if (!left) return;
  if (kind === 'number') {
    if (/^\d{10,}$/.test(text)) return { value: text };
    // Not in `count(*) > 1`, nor in TypeORM's `0=1`.
    return left === 'name' && /^\d+$/.test(text) ? { value: Number(text) } : undefined;
  }
  const [, content] = /^N?'([^]*)'$/i.exec(text) ?? [];
  return content === undefined ? undefined : { value: content.replaceAll("''", "'") };
}

function comparedWith(before: Token[]): string | undefined {
  const shapes = before.slice(-1000).map(({ kind, text }) => {
    if (kind === 'symbol' || (kind === 'word' && OPERATORS.test(text))) return text.toLowerCase();
    return kind === 'word' || kind === 'quoted' ? 'name' : 'value';
  });
  return COMPARED.exec(`${shapes.join(' ')} `)?.[1];
}

function nameFrom(before: Token[], value: unknown): string {
  const at = before.findLastIndex((_, index) => before[index - 1]?.text === '.');
  const column = before[at]?.text.replace(/^["[]|["\]]$/g, '') ?? 'value';
  if (Array.isArray(value)) return /s$/i.test(column) ? `${column}_list` : `${column}s`;
  const between = before.slice(at + 1, -1).map(({ text }) => text.toLowerCase());
  const prefix = between.includes('and')
    ? 'max'
    : between.join('') !== '<>' && PREFIXES[between[0] ?? ''];
  return prefix ? `${prefix}_${column}` : column;
}
