import type { ResultSet, Session, Statement } from '../../../contract/dialect';
import { type Plan, withoutExisting } from '../../../contract/plan';
import { readPlanText } from '../../../contract/plan-text';
import { InvalidQueryError } from '../../../errors/tandem.errors';
import { toOrmValue } from '../orm/orm-parameter';
import { effectsOf } from '../text/effects';
import { setOf, wordsOf } from '../text/words';
import { toParameter } from '../values/parameter';
import { readShowplan } from './showplan';

interface Server {
  /** The `SET` options for a plan in place of the statement, and for one after it. */
  readonly estimated: string;
  readonly actual: string;
  readonly column: RegExp;
  read(cells: string[]): Plan;
  unrun(statement: Statement): Statement;
}

const MICROSOFT: Server = {
  estimated: 'showplan_xml',
  actual: 'statistics xml',
  column: /XML Showplan$/,
  read: readShowplan,
  // `sp_executesql` would get no plan, so this goes as a batch, which a `set` makes it.
  unrun: ({ text, values }) => ({
    text: `set nocount off; ${values.map(declaration).join(' ')}\n${text}`,
    values: [],
  }),
};

/** It accepts `set showplan_xml on`, and then runs the statement all the same. */
const BABELFISH: Server = {
  estimated: 'babelfish_showplan_all',
  actual: 'babelfish_statistics profile',
  column: /^QUERY PLAN$/,
  read: (cells) => readPlanText(cells.flatMap((cell) => cell.split('\n'))),
  unrun: (statement) => statement,
};

const PLANNABLE = setOf('select with insert update delete merge declare');
/** Beyond writes: what runs other code, or takes locks that outlast the read. */
const ACTS = setOf('exec execute openquery openrowset opendatasource updlock xlock tablockx');
const CONTROLS = setOf('commit rollback begin waitfor kill shutdown dbcc backup restore');
const LEADS_AN_INDEX = `select top 1 1 from sys.index_columns k
  join sys.columns c on c.object_id = k.object_id and c.column_id = k.column_id
  where k.object_id = object_id(quotename(@0)) and c.name = @1 and k.key_ordinal = 1`;
const MAX_ROWS = 1_000_000;

/** A read is run, for its true rows and times. All happens in a transaction that is rolled back. */
export async function explainOnSqlServer(session: Session, given: Statement): Promise<Plan> {
  const statement = { text: given.text, values: given.values.map(toOrmValue) };
  const words = wordsOf(statement.text).map(({ key }) => key);
  const { writes, lingers } = effectsOf(statement.text);
  const first = words.find((key) => key !== '(' && key !== ';') ?? '';
  if (lingers || !PLANNABLE.has(first) || words.some((key) => CONTROLS.has(key))) {
    throw new InvalidQueryError(
      'Only a select, insert, update, delete or merge has a plan: explain one of those by itself',
    );
  }
  const send = (text: string): Promise<ResultSet[]> =>
    session.run([{ text, values: [] }], MAX_ROWS);
  const [version] = await send('select @@version');
  const server = String(version!.rows[0]![0]).startsWith('Babelfish') ? BABELFISH : MICROSOFT;
  const planOf = async (sent: Statement): Promise<string[]> =>
    (await session.run([sent], MAX_ROWS))
      .filter(({ columns }) => columns.length === 1 && server.column.test(columns[0]!.name))
      .flatMap(({ rows }) => rows.map(([cell]) => String(cell)));
  const runs = !writes && first !== 'declare' && !words.some((key) => ACTS.has(key));
  const option = runs ? server.actual : server.estimated;

  // After a failure the transaction is left open, so that releasing the session closes its
  // connection. With the option still on, it would only plan the application's next statements.
  await session.begin(undefined, runs);
  await send(`set ${option} on`);
  if (!runs && (await planOf(server.unrun({ text: 'select 1', values: [] }))).length === 0) {
    throw new InvalidQueryError(
      'This server cannot plan a write without running it: explain a select with the same conditions',
    );
  }
  const cells = await planOf(runs ? statement : server.unrun(statement));
  await send(`set ${option} off`);
  await session.rollback();
  // Microsoft's server names the indexes that it misses by itself.
  const plan = server.read(cells);
  return server === MICROSOFT ? plan : withoutExisting(plan, session, LEADS_AN_INDEX);
}

function declaration(value: unknown, index: number): string {
  const parameter = toParameter(String(index), value, undefined);
  return `declare @${index} ${parameter.type.declaration(parameter).replace(/ readonly$/, '')};`;
}
