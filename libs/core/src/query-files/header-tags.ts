import { type Header, RETURNS, type RowColumnNote } from './header';

const KINDS = 'text integer bigint decimal float boolean date time timestamp uuid binary json';
const TYPE = `${KINDS.replaceAll(' ', '|')}|n?varchar\\((?:\\d+|max)\\)|decimal\\(\\d+, ?\\d+\\)`;
const PARAM = new RegExp(
  `^:?(\\w+)(\\?)?(?: (${TYPE}))?(?: (-?[\\d.]*\\d)\\.\\.(-?[\\d.]+))?(?: ?= ?(.+))?$`,
);
const COLUMN = /^("[^"]+"|\S+)(?: (not null|nullable))?(?: as (.+))?$/;

export const USAGE: Record<string, string | undefined> = {
  name: '@name functionName',
  returns: `@returns ${RETURNS.join(' | ')}`,
  param: `@param name[?] [type] [min..max] [= default], with a type of ${KINDS}, or varchar(n); or @param name rows(column[?] type, …)`,
  column: '@column alias [not null | nullable] [as TypeScriptType]',
  keys: '@keys alias, alias',
  page: '@page column [desc], column [desc]',
  cache: '@cache 30s, with a unit of ms, s, m, h or d',
};
const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

const unquote = (name: string): string => name.replace(/^(["'])(.*)\1$/, '$2');

/** Reads `id int, note? varchar(20)`, and pgtyped's `id!, note`. */
function rowColumns(list: string): RowColumnNote[] | undefined {
  const found = list
    .split(/,(?![^(]*\))/)
    .map((item) => /^([A-Za-z_]\w*)([?!])?(?: (.+))?$/.exec(item.trim()));
  if (!found.every((one) => one !== null)) return undefined;
  return found.map(([, name, mark, type]) => {
    return { name: name!, type, nullable: mark || type ? mark === '?' : undefined };
  });
}

function applyRows(header: Header, rest: string, at: number): unknown {
  const forms = [
    [undefined, /^:?(\w+) rows ?\((.+)\)$/],
    ['list', /^(\w+) ?-> ?\( ?\.\.\. ?\)$/],
    ['rows', /^(\w+) ?-> ?\( ?\((.+)\) ?\.\.\. ?\)$/],
    ['row', /^(\w+) ?-> ?\((.+)\)$/],
  ] as const;
  const [expands, pattern] = forms.find(([, form]) => form.test(rest)) ?? [];
  const [, name, list] = pattern?.exec(rest) ?? [];
  const columns = list === undefined ? undefined : rowColumns(list);
  if (!name || (list && !columns)) return false;
  return header.parameters.set(name, { at, optional: false, columns, expands });
}

/**
 * Notes the tag in the header, beside what earlier lines said of the same parameter or column.
 * Falsy if it is unknown, or not written as `USAGE` says.
 */
export function applyTag(header: Header, tag: string, rest: string, at: number): unknown {
  const items = rest.split(',').map((item) => item.trim());
  switch (tag) {
    case 'name':
      return /^[A-Za-z_]\w*$/.test(rest);
    case 'returns':
      return RETURNS.includes(rest as never) && (header.returns = rest as Header['returns']);
    case 'cache': {
      const [, count, unit] = /^([1-9]\d{0,9}) ?(ms|s|m|h|d)$/.exec(rest) ?? [];
      return unit && (header.cache = { at, ttlMs: Number(count) * UNITS[unit]! });
    }
    case 'keys': {
      const columns = [...(header.keys?.columns ?? []), ...items.map(unquote)];
      return rest && (header.keys = { at, columns });
    }
    case 'page': {
      const order = items.map((item) => /^("[^"]+"|\S+)(?: (asc|desc))?$/.exec(item));
      const entries = order.map((one) => [unquote(one?.[1] ?? ''), one?.[2] ?? 'asc'] as const);
      return (
        order.every(Boolean) &&
        (header.page = { at, orderBy: Object.fromEntries(entries) as never })
      );
    }
    case 'param': {
      const [, name, mark, type, min, max, fallback] = PARAM.exec(rest) ?? [];
      if (!name) return applyRows(header, rest, at);
      const earlier = header.parameters.get(name);
      return header.parameters.set(name, {
        at,
        type: type ?? earlier?.type,
        optional: Boolean(mark ?? earlier?.optional),
        range: min === undefined ? earlier?.range : [Number(min), Number(max)],
        fallback: fallback === undefined ? earlier?.fallback : unquote(fallback),
      });
    }
    case 'column': {
      const [, name, nulls, type] = COLUMN.exec(rest) ?? [];
      if (!name || !(nulls ?? type)) return false;
      const earlier = header.columns.get(unquote(name));
      const nullable = nulls === undefined ? earlier?.nullable : nulls === 'nullable';
      return header.columns.set(unquote(name), { at, nullable, type: type ?? earlier?.type });
    }
  }
}
