import { literal } from '../text/quote';
import { setOf } from '../text/words';
import { contentOf, isVariable, prefix, qualifyString } from './names';
import type { Reader } from './reader';
import { isBuiltInType } from './types';

/** These take an object's name as text, first. */
const TAKES_NAME = setOf(`
  object_id type_id typeproperty col_length index_col ident_current ident_incr ident_seed`);

/** What qualifies a name that only the server will see. */
const qualified = (name: string, tenant: string): string =>
  `case when parsename(${name}, 2) is null and ${name} not like '%#%' then ${literal(prefix(tenant))} + ${name} else ${name} end`;

/**
 * Reads the start of a call of a built-in function that looks in the default schema, and says
 * whether there was one. `readArgument` passes one expression.
 */
export function readLookup(reader: Reader, readArgument: () => void): boolean {
  const key = reader.key();
  if (reader.key(1) !== '(' || reader.key(-1) === '.') return false;
  if ((key === 'schema_name' || key === 'schema_id') && reader.key(2) === ')') {
    const text = (tenant: string): string =>
      key === 'schema_id' ? `schema_id(${literal(tenant)})` : literal(tenant);
    reader.replace(reader.word()!, reader.word(2)!, text);
    reader.at += 3;
    return true;
  }
  if (!TAKES_NAME.has(key)) return false;

  reader.at += 2;
  const first = reader.word() ?? reader.refuse();
  const isAlone = reader.key(1) === ',' || reader.key(1) === ')';
  const isType = key.startsWith('type');
  if (isAlone && first.kind === 'string') {
    if (!isType || !isBuiltInType(contentOf(first))) qualifyString(reader, first);
  } else if (isAlone && isVariable(first) && !isType) {
    reader.replace(first, first, (tenant) => qualified(first.text, tenant));
  } else if (!isType) {
    reader.insert(first.start, (tenant) => `(select ${qualified('[name]', tenant)} from (select `);
    readArgument();
    reader.insert((reader.word() ?? reader.refuse()).start, () => ' as [name]) as [given])');
  }
  do readArgument();
  while (reader.take(','));
  reader.expect(')');
  return true;
}
