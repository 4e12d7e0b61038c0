import type { ResultSet, Statement } from '../../../contract/dialect';
import { effectsOf } from '../text/effects';
import { renumber } from '../text/words';
import { MAX_PARAMETERS } from '../values/parameter';
import type { Channel } from './channel';

const BOUNDARY = 'tandem:next';

/** Gives the result sets of all the statements, in one round trip where they can share one. */
export async function runTogether(
  channel: Channel,
  statements: readonly Statement[],
  maxRows: number,
): Promise<ResultSet[]> {
  const areSeveral = statements.length > 1;
  const batch = areSeveral && combine(statements);
  if (batch) return separate((await channel.query(batch, maxRows)).sets);
  const all: ResultSet[] = [];
  for (const statement of statements) {
    const { sets, affected } = await channel.query(statement, maxRows, areSeveral);
    all.push(...(sets.length > 0 ? sets : [{ columns: [], rows: [], affected }]));
  }
  return all;
}

/** One batch of all the statements, or undefined where they cannot share one. */
function combine(statements: readonly Statement[]): Statement | undefined {
  const values = statements.flatMap((statement) => statement.values);
  if (values.length > MAX_PARAMETERS) return undefined;
  // A statement that returns no rows is known by its count, which only a batch of its own gives.
  const apart = statements.map(({ text }) => effectsOf(text));
  if (apart.some(({ writes, standsAlone }) => writes || standsAlone)) return undefined;

  let offset = 0;
  const texts = statements.map((statement) => {
    const text = offset > 0 ? renumber(statement.text, (index) => index + offset) : statement.text;
    offset += statement.values.length;
    return text;
  });
  return { text: texts.join(`\n;select 1 as [${BOUNDARY}];\n`), values };
}

/** The result sets of a combined batch, as its statements would have given them one by one. */
function separate(sets: readonly ResultSet[]): ResultSet[] {
  const groups: ResultSet[][] = [[]];
  for (const set of sets) {
    if (set.columns[0]?.name === BOUNDARY) groups.push([]);
    else groups.at(-1)!.push(set);
  }
  return groups.flatMap((group) =>
    group.length > 0 ? group : [{ columns: [], rows: [], affected: 0 }],
  );
}
