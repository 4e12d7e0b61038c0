import { propertyPath } from '../sql/mapping/shape';
import { camelCase } from '../values/naming';
import { applyEdits, type Edit } from './edits';
import type { Outline } from './outline/outline';
import type { Column } from './outline/relation';
import type { Item } from './outline/scope';
import { UNKNOWN } from './outline/value';
import { type QueryFile, QueryFileError } from './query-file';

const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** The property that generated code gives a column, such as `lines[].unitPrice`. */
export const pathOf = (name: string): string => propertyPath(name, camelCase);

/** The outline's columns, one for each that the server names; undefined if they do not agree. */
export function align(all: readonly Column[], names: readonly string[]): Column[][] | undefined {
  const open = all.filter(({ many }) => many).length;
  const width = names.length - all.length + open;
  if (open > 1 || width < 0 || (open === 0 && width > 0)) return undefined;
  let at = 0;
  let agree = true;
  const aligned = all.map((column) =>
    names.slice(at, (at += column.many ? width : 1)).map((name): Column => {
      agree &&= !column.name || column.name.toLowerCase().startsWith(name.toLowerCase());
      return { name, source: column.source, value: column.many ? UNKNOWN : column.value };
    }),
  );
  return agree ? aligned : undefined;
}

/**
 * Spells out each `*`, so that a column added later changes nothing, and gives an alias to each
 * column that has no name or another's. `names` are the server's; without them, it does what it can.
 */
export function nameColumns(
  file: QueryFile,
  outline: Outline,
  names?: readonly string[],
): { file: QueryFile; renamed: boolean } {
  const [list = [], ...others] = outline.lists ?? [];
  const aligned =
    names &&
    align(
      list.flatMap(({ columns }) => columns),
      names,
    );
  const taken = new Set(
    list.filter((one) => one.hasAlias).map((one) => pathOf(one.columns[0]!.name!)),
  );
  let [position, renamed] = [0, false];
  const claim = (name: string): string => {
    const stem = name || `column_${position}`;
    let free = stem;
    for (let n = 2; taken.has(pathOf(free)); n++) free = `${stem}_${n}`;
    taken.add(pathOf(free));
    renamed ||= free !== name;
    return free;
  };

  const edits = list.flatMap((item): Edit[] => {
    const columns = aligned ? aligned.splice(0, item.columns.length).flat() : item.columns;
    const aliases = columns.map(({ name }) => {
      position++;
      if (item.hasAlias || name === undefined) return undefined;
      const alias = claim(item.embeds ? `${item.embeds}.${name}` : name);
      return alias === name ? undefined : alias;
    });
    if (item.star !== undefined) return spellOut(item, columns, aliases);
    return aliases[0] ? [{ start: item.end, end: item.end, text: ` as ${quote(aliases[0])}` }] : [];
  });
  const stars = others.flat().filter(({ star }) => star !== undefined);
  edits.push(...stars.flatMap((item) => spellOut(item, item.columns, [])));
  return { file: applyEdits(file, edits), renamed };
}

function spellOut(item: Item, columns: readonly Column[], aliases: (string | undefined)[]): Edit[] {
  if (columns.length === 0 || columns.some(({ name }) => name === undefined)) return [];
  const spelt = columns.map(({ name, source }, at) => {
    const prefix = item.star || (source ? `${source.text}.` : '');
    return prefix + quote(name || '?column?') + (aliases[at] ? ` as ${quote(aliases[at])}` : '');
  });
  return [{ start: item.start, end: item.end, text: spelt.join(', ') }];
}

/** Refuses a `*` that could not be spelt out, since it would change with its table. */
export function refuseStars(file: QueryFile, { lists = [] }: Outline): void {
  const left = lists.flat().find(({ star }) => star !== undefined);
  if (left)
    throw new QueryFileError(file, left.start, 'this * cannot be spelt out: name the columns');
}
