import { LRUCache } from 'lru-cache';
import { effectsOf, type Effects } from '../text/effects';
import { wordsOf } from '../text/words';
import type { Connection } from '../values/tedious';
import { scalarOf } from './read-results';
import type { Wire } from './wire';

/** The server's own, whose text cannot be read, and which are called often. */
const HARMLESS = /(^|[.[])sp_(getapplock|releaseapplock)\]?$/i;
/** How long an answer is kept, and so how long a procedure that was altered can go unnoticed. */
const TTL_MS = 60_000;
const answers = new WeakMap<Connection, LRUCache<string, boolean>>();

/**
 * Whether a statement may set the session's context, itself or in the procedures that it calls.
 * A procedure whose text this login may not read is taken to.
 */
export async function maySetContext(
  wire: Wire,
  { setsContext, calls }: Pick<Effects, 'setsContext' | 'calls'>,
  seen = new Set<string>(),
): Promise<boolean> {
  if (setsContext) return true;
  for (const name of calls) {
    if (HARMLESS.test(name) || seen.has(name)) continue;
    const isOutermost = seen.size === 0;
    seen.add(name);
    const inspect = async (): Promise<boolean> => {
      // Its id would be looked up in this database, and not in its own.
      if (wordsOf(name).filter(({ key }) => key === '.').length > 1) return true;
      const text = await scalarOf(wire, 'select object_definition(object_id(@0))', name);
      return typeof text !== 'string' || maySetContext(wire, effectsOf(text), seen);
    };
    // An answer within a cycle of calls leaves out the procedures that led to it.
    if (await (isOutermost ? remembered(wire, name, inspect) : inspect())) return true;
    if (isOutermost) seen.clear();
  }
  return false;
}

/** Microsoft's server clears the context when a connection is reset. Babelfish keeps it. */
export const keepsContext = (wire: Wire): Promise<boolean> =>
  remembered(wire, '', async () =>
    /^Babelfish/.test(String(await scalarOf(wire, 'select @@version'))),
  );

async function remembered(
  { connection }: Wire,
  question: string,
  ask: () => Promise<boolean>,
): Promise<boolean> {
  let known = answers.get(connection);
  if (!known) answers.set(connection, (known = new LRUCache({ max: 500, ttl: TTL_MS })));
  let answer = known.get(question);
  if (answer === undefined) known.set(question, (answer = await ask()));
  return answer;
}
