import { setCalls } from './aggregates';
import { evaluate } from './expression';
import {
  has,
  indexOf,
  isName,
  isQuery,
  nameLength,
  type Node,
  type Nodes,
  split,
  textOf,
  unquote,
} from './nodes';
import { cast } from './operations';
import { noteParameters, noteShown } from './parameter-uses';
import { type Column, UNKNOWN_COLUMNS } from './relation';
import type { Item, QueryOutline, Scope } from './scope';
import { memberOf } from './source';
import { given, type Value } from './value';

/** A word after one of these belongs to the expression. */
const CONTINUING = 'and or not is like ilike in between collate zone over from escape to for'.split(
  ' ',
);
/** These end an expression, and are no alias. */
const ENDING = 'null true false isnull notnull precision varying zone'.split(' ');

export function readSelectList(nodes: Nodes, scope: Scope): QueryOutline {
  noteShown(nodes, scope);
  const alone = setCalls(nodes, scope) === 1;
  const items = split(nodes, [','])
    .filter((item) => item.length > 0)
    .map((item): Item => {
      const last = item.at(-1)!;
      const place = { start: item[0]!.start, end: last.end };
      if (last.key === '*') {
        const star = scope.context.text.slice(place.start, last.start).replace(/\s+/g, ' ');
        return { ...place, star, hasAlias: false, columns: expand(item, scope) };
      }
      if (item.length === 4 && textOf(item.slice(0, 3)).toLowerCase() === 'sqlc.embed') {
        const table = last.children;
        const columns = expand([...table, item[1]!, last], scope);
        const embeds = table.length > 0 ? unquote(table.at(-1)!) : '';
        return { ...place, star: `${textOf(table)}.`, embeds, hasAlias: false, columns };
      }
      const [expression, alias] = separateAlias(item, scope);
      noteParameters(expression, scope);
      const value = (alone && castMember(expression, scope)) || evaluate(expression, scope);
      const name = alias ? spelling(alias, scope) : implicitName(expression, scope);
      return { ...place, hasAlias: alias !== undefined, columns: [{ name, value }] };
    });
  return { columns: items.flatMap(({ columns }) => columns), lists: [items] };
}

/** As `unnest(ids)` or `unnest(ids)::text`. */
function castMember(nodes: Nodes, scope: Scope): Value | undefined {
  const [call, type, ...more] = split(nodes, ['::']);
  const member = memberOf(call!, scope);
  if (!member || !type) return member;
  return more.length === 0 && type.length === 1 ? cast(member, type) : undefined;
}

const spelling = (name: Node, scope: Scope): string =>
  scope.context.engine === 'postgres' ? scope.fold(name) : unquote(name);

function separateAlias(item: Nodes, scope: Scope): [expression: Nodes, alias?: Node] {
  const last = item.at(-1)!;
  const before = item.at(-2);
  if (!before || nameLength(item) === item.length) return [item];
  if (before.key === 'as') return [item.slice(0, -2), last];
  const isTsql = scope.context.engine === 'sqlserver';
  if (isTsql && item[1]!.key === '=' && item[0]!.kind !== 'group') {
    return [item.slice(2), item[0]];
  }
  const isAlias =
    (isName(last) || (isTsql && last.kind === 'string')) &&
    !ENDING.includes(last.key) &&
    before.kind !== 'symbol' &&
    !CONTINUING.includes(before.key) &&
    // As in `interval '1' day`.
    !(item.at(-3)?.key === 'interval' && /^(year|month|day|hour|minute|second)$/.test(last.key));
  return isAlias ? [item.slice(0, -1), last] : [item];
}

/** The name that the server gives a column without an alias, where its rule is a simple one. */
function implicitName(nodes: Nodes, scope: Scope): string | undefined {
  const inner = nodes.length === 1 && nodes[0]!.key === '(' ? nodes[0]!.children : undefined;
  if (inner && !isQuery(inner)) return implicitName(inner, scope);
  const length = nameLength(nodes);
  if (length === 0 || has([nodes[0]!], ...ENDING, 'not')) return undefined;
  const { engine, grammar } = scope.context;
  if (length === nodes.length) {
    const isValue = has(nodes, ...grammar.constants) || nodes[0]!.key.startsWith('@');
    return isValue ? undefined : spelling(nodes.at(-1)!, scope);
  }
  if (engine !== 'postgres') return undefined;
  const colons = indexOf(nodes, '::');
  if (colons > 0 && nodes.slice(colons + 2).every(({ kind }) => kind === 'group')) {
    return implicitName(nodes.slice(0, colons), scope);
  }
  if (nodes.length === 2 && nodes[0]!.key === 'cast') {
    return implicitName(split(nodes[1]!.children, ['as'])[0]!, scope);
  }
  const isBare = nodes
    .slice(length + 1)
    .every(({ key }, at) => at % 2 || /^(filter|over)$/.test(key));
  const isCall = isBare && nodes[length]!.key === '(';
  return isCall && !has([nodes[0]!], 'cast', 'trim') ? scope.fold(nodes[length - 1]!) : undefined;
}

function expand(item: Nodes, scope: Scope): readonly Column[] {
  // As `(f(x)).*`.
  if (item.length > 1 && nameLength(item) !== item.length - 2) return UNKNOWN_COLUMNS;
  const columns = scope.columnsOf(item.at(-3));
  if (columns.length === 0) return UNKNOWN_COLUMNS;
  const { qualified, holds } = scope.from;
  const alone = qualified.every(({ source }) => source === qualified[0]!.source);
  return columns.map(({ source, value, ...column }) => ({
    ...column,
    source: alone ? undefined : source,
    value: scope.grouping === 'totals' ? { ...value, nullable: true } : given(value, holds),
  }));
}
