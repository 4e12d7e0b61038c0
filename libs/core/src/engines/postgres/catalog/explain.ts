import type { Session, Statement } from '../../../contract/dialect';
import { type Plan, withoutExisting } from '../../../contract/plan';
import { readPlanText } from '../../../contract/plan-text';
import { InvalidQueryError } from '../../../errors/tandem.errors';
import { scan } from '../../../sql-text/scanner';
import { traitsOf } from '../text/statement-traits';

const WRITES_OR_LOCKS = /^(insert|update|delete|merge|into|share)$/i;
const ANY_VOLATILE = `select 1 from pg_catalog.pg_proc where provolatile = 'v' and proname = any($1::name[])`;
/** A plan names no schema: the table is the one on the search path, or else any of that name. */
const LEADS_AN_INDEX = `select 1 from pg_catalog.pg_index i
  join pg_catalog.pg_class t on t.oid = i.indrelid
  join pg_catalog.pg_attribute a on a.attrelid = t.oid and a.attnum = i.indkey[0]
  where t.relname = $1 and a.attname = $2 and i.indisvalid and i.indpred is null
    and t.oid = coalesce(to_regclass(quote_ident($1)), t.oid) limit 1`;
const MAX_LINES = 10_000;

/** A read is run, for its true rows and times. The transaction is read-only whatever the text says. */
export async function explainOnPostgres(session: Session, statement: Statement): Promise<Plan> {
  // In a script, `explain` would hold for the first statement only, and the others would run.
  if (!traitsOf(statement.text).plannable) {
    throw new InvalidQueryError(
      'Only a single select, insert, update, delete or merge has a plan: explain one of those by itself',
    );
  }
  await session.begin(undefined, true);
  try {
    const text = `explain (analyze ${await onlyReads(session, statement.text)}) ${statement.text}`;
    const [set] = await session.run([{ text, values: statement.values }], MAX_LINES);
    const plan = readPlanText(set!.rows.map(([line]) => line as string));
    return await withoutExisting(plan, session, LEADS_AN_INDEX);
  } finally {
    await session.rollback();
  }
}

/** A volatile function may act where no transaction holds it back: on a lock, or another server. */
export async function onlyReads(session: Session, text: string): Promise<boolean> {
  const tokens = scan(text, 'postgres').filter(
    ({ kind }) => kind !== 'space' && kind !== 'comment',
  );
  if (tokens.some(({ kind, text }) => kind === 'word' && WRITES_OR_LOCKS.test(text))) return false;
  const called = tokens
    .filter(
      ({ kind }, at) => (kind === 'word' || kind === 'quoted') && tokens[at + 1]?.text === '(',
    )
    .map(({ kind, text }) => (kind === 'word' ? text.toLowerCase() : text.slice(1, -1)));
  const [volatile] = await session.run([{ text: ANY_VOLATILE, values: [called] }], MAX_LINES);
  return volatile!.rows.length === 0;
}
