import type { Statement } from '../../../contract/dialect';
import { TypedValue, ValueList } from '../../../sql-text/parameters';
import {
  applyChanges,
  type Change,
  closerOf,
  endOf,
  isPlaceholder,
  renumber,
  type Word,
  wordsOf,
} from '../text/words';
import { listQuery } from '../values/list';
import { MAX_PARAMETERS } from '../values/parameter';
import { OUTPUT_TABLE, RETURNED } from './output-clause';

const MAX_ROWS = 1000;

/**
 * Brings a statement of TypeORM's within the server's limits: an insert of many rows becomes
 * several, and a long `IN` list one parameter. Anything else is left to be refused when it is sent.
 */
export function fitStatement(statement: Statement): Statement[] {
  const { text, values } = statement;
  // TypeORM writes numbers into the text, so a statement may have many rows and few parameters.
  if (values.length <= MAX_PARAMETERS && text.length < MAX_ROWS * 5) return [statement];
  const inserts = /\bINSERT INTO .* VALUES \(/.test(text) ? splitInsert(statement) : undefined;
  if (inserts) return inserts;
  return [values.length > MAX_PARAMETERS ? foldLists(statement) : statement];
}

/** Each part repeats all that is around the rows, so that may only be what TypeORM puts there. */
function isOneInsert(words: readonly Word[]): boolean {
  if (words.filter(({ key }) => key === 'insert' || key === 'values').length !== 2) return false;
  const statements: Word[][] = [[]];
  for (const word of words) {
    if (word.key === ';') statements.push([]);
    else statements.at(-1)!.push(word);
  }
  return statements.every((statement) => {
    const [first, second] = statement;
    if (!first || (first.key === 'set' && !second?.key.startsWith('@'))) return true;
    return statement.some(({ key }) => key === 'insert')
      ? first.key === 'insert' || first.key === 'with'
      : statement.some(({ text }) => text === OUTPUT_TABLE || text === RETURNED);
  });
}

function splitInsert({ text, values }: Statement): Statement[] | undefined {
  const words = wordsOf(text);
  if (!isOneInsert(words)) return undefined;
  const rows: Word[][] = [];
  let next = words.findIndex(({ key }) => key === 'values');
  do {
    const end = closerOf(words, next + 1);
    rows.push(words.slice(next + 1, end + 1));
    next = end + 1;
  } while (words[next]?.key === ',');
  // Rows in parentheses feed a SELECT, which may not mean the same in parts.
  if (words[next] && words[next]!.key !== ';') return undefined;
  if (rows.length <= MAX_ROWS && values.length <= MAX_PARAMETERS) return undefined;

  const widest = rows.reduce((most, row) => Math.max(most, row.filter(isPlaceholder).length), 1);
  const size = Math.max(1, Math.min(MAX_ROWS, Math.floor(MAX_PARAMETERS / widest)));
  const head = text.slice(0, rows[0]![0]!.start);
  const tail = text.slice(endOf(rows.at(-1)!.at(-1)!));
  const parts: Statement[] = [];
  for (let first = 0; first < rows.length; first += size) {
    const some = rows.slice(first, first + size);
    const body = text.slice(some[0]![0]!.start, endOf(some.at(-1)!.at(-1)!));
    parts.push(withUsedValues(head + body + tail, values));
  }
  return parts;
}

function foldLists({ text, values }: Statement): Statement {
  const words = wordsOf(text);
  const all = [...values];
  const changes: Change[] = [];
  words.forEach(({ key }, index) => {
    if (key !== 'in' || words[index + 1]?.key !== '(') return;
    const closer = closerOf(words, index + 1);
    const members = words.slice(index + 2, closer).filter((word) => word.key !== ',');
    if (members.length < 2 || !members.every(isPlaceholder)) return;
    const list = toList(members.map((member) => values[Number(member.key.slice(1))]));
    changes.push({
      start: members[0]!.start,
      end: words[closer]?.start ?? text.length,
      text: listQuery(`@${all.push(list) - 1}`, list),
    });
  });
  return withUsedValues(applyChanges(text, changes), all);
}

function toList(members: readonly unknown[]): ValueList {
  return new ValueList(
    members.map((member) => (member instanceof TypedValue ? member.value : member)),
    members.find((member) => member instanceof TypedValue)?.type,
  );
}

function withUsedValues(text: string, all: readonly unknown[]): Statement {
  const values: unknown[] = [];
  return { text: renumber(text, (index) => values.push(all[index]) - 1), values };
}
