import type { StatementDescription } from '../contract/describer';
import { MappingError } from '../errors/tandem.errors';
import type { ColumnNote } from './header';
import type { QueryModel } from './model';
import { align, pathOf } from './name-columns';
import type { Outline } from './outline/outline';
import { DOCUMENT } from './outline/select';
import { UNKNOWN } from './outline/value';
import { QueryFileError } from './query-file';
import type { Fail } from './read-parameters';
import { type ResultColumn, resultFields } from './result-fields';
import type { Statement } from './statement';

/** The result's properties. `fail` reports a fault in the header. */
export function readFields(
  { header, file }: Statement,
  described: StatementDescription['columns'],
  outline: Outline,
  fail: Fail,
): Pick<QueryModel, 'fields' | 'columns'> {
  const values = align(
    outline.columns,
    described.map(({ name }) => name),
  )?.flat();
  const notes = new Map<string, ColumnNote>();
  const columns: Record<string, string> = {};
  const all = described.map(({ name: alias, type }, at): ResultColumn => {
    const [, name = alias, hint] = (header.hints && /^(.+)([!?])$/.exec(alias)) || [];
    // A `!` is not taken on trust: pgtyped's users write it to quiet the compiler.
    if (hint)
      notes.set((columns[alias] = pathOf(name)), { at: 0, nullable: hint === '?' || undefined });
    const value = values?.[at]!.value ?? UNKNOWN;
    return { name, value, type: value.type === DOCUMENT.type ? { kind: 'json' } : type };
  });

  const missing = (alias: string, at: number): never =>
    fail(at, `the result has no column ${alias}: select it, or correct the tag`);
  const indexOf = (alias: string, at: number): number => {
    const index = all.findIndex(({ name }) => pathOf(name) === pathOf(alias));
    return index >= 0 ? index : missing(alias, at);
  };
  const { keys, page, returns } = header;
  for (const alias of Object.keys(page?.orderBy ?? {})) {
    if (!described.some(({ name }) => name === alias)) missing(alias, page!.at);
  }
  for (const [alias, note] of header.columns) {
    if (!all.some(({ name }) => pathOf(name).startsWith(`${pathOf(alias)}.`)))
      indexOf(alias, note.at);
    notes.set(pathOf(alias), note);
  }
  if (returns === 'affected') return { fields: [], columns: {} };

  // A scalar is read as it comes, whatever its name.
  const [first] = all;
  const isScalar = returns === 'scalar' && first !== undefined;
  if (isScalar) notes.set('value', notes.get(pathOf(first.name)) ?? { at: 0 });
  const named = isScalar ? [{ ...first, name: 'value' }] : all;
  try {
    const keyColumns = keys?.columns.map((alias) => indexOf(alias, keys.at)) ?? [];
    return { fields: resultFields(named, keyColumns, (path) => notes.get(path)), columns };
  } catch (error) {
    if (!(error instanceof MappingError)) throw error;
    const column = Number(/^Column (\d+)/.exec(error.message)?.[1]) - 1;
    const start = outline.lists?.[0]?.[column]?.start ?? 0;
    throw new QueryFileError(file, start, error.message.replace(/in keys$/, 'in @keys'));
  }
}
