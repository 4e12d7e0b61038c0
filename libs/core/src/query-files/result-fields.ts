import type { ValueType } from '../contract/describer';
import {
  allColumns,
  arraysOf,
  identityOf,
  ownColumns,
  type Shape,
  shapeOf,
} from '../sql/mapping/shape';
import type { ColumnNote } from './header';
import type { Field } from './model';
import { pathOf } from './name-columns';
import { canBeNull, common, type Fact, given, type Value } from './outline/value';

export interface ResultColumn {
  readonly name: string;
  readonly type: ValueType;
  readonly value: Value;
}

/** The server tells neither an array's dimensions nor whether its members can be NULL. */
function typeOf({ type, value: { rank, dense } }: ResultColumn): ValueType {
  if (!type.element) return type;
  if (Number.isNaN(rank)) return { ...type, element: { kind: 'other' } };
  let array: ValueType = { ...type, holdsNull: !dense };
  for (let depth = 1; depth < (rank ?? 1); depth++) array = { kind: 'other', element: array };
  return array;
}

/** The shape that the mapper will give these columns. Throws what the mapper would. */
export function resultFields(
  columns: readonly ResultColumn[],
  keys: readonly number[],
  noteOf: (path: string) => ColumnNote | undefined,
): Field[] {
  const root = shapeOf(columns.map(({ name }) => pathOf(name)));
  const gathers = arraysOf(root).length > 0;

  /** `found` are what holds wherever this object is present. */
  const fieldsOf = (shape: Shape, found: readonly Fact[]): Field[] => {
    if (gathers && (shape === root || shape.isArray)) identityOf(shape, keys, root);
    const isNullable = (index: number): boolean => canBeNull(given(columns[index]!.value, found));
    // The mapper cannot tell JSON's null from NULL.
    const readsNull = (index: number): boolean =>
      isNullable(index) || columns[index]!.type.kind === 'json';
    return [...shape.properties].map(([name, member]): Field => {
      const note = noteOf(shape.path + name);
      if (typeof member === 'number') {
        // An object of one column is absent where that is NULL.
        const alone = shape !== root && allColumns(shape).length === 1;
        const nullable = note?.nullable ?? (!alone && isNullable(member));
        return { name, nullable, type: typeOf(columns[member]!), override: note?.type };
      }
      const all = allColumns(member);
      const always = !member.isArray && ownColumns(member).length === 0;
      const implied = common(all.map((index) => columns[index]!.value.implies));
      return {
        name,
        nullable: note?.nullable ?? (!member.isArray && !always && all.every(readsNull)),
        isArray: member.isArray,
        fields: fieldsOf(member, always ? found : [...found, ...implied]),
      };
    });
  };
  return fieldsOf(root, []);
}
