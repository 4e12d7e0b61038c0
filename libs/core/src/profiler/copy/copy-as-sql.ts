import { QueryFileError } from '../../query-files/query-file';
import { QueryReader } from '../../query-files/query-reader';
import { sql } from '../../sql-text/sql';
import type { RecordedCall } from '../record/profile';
import { Refusal } from '../refusal';
import { replay } from '../replay/replay';
import type { Services } from '../services';
import { compare } from './compare';
import { convert, type Converted } from './convert';
import { type KeptRead, rebuild } from '../record/kept-read';

const ROUNDS = 5;
const ENOUGH_MS = 1000;

/** The file for a captured read, and what came of running both. */
export async function copyAsSql(
  call: RecordedCall,
  services: Services,
  showValues: boolean,
): Promise<object> {
  const read = call.path === 'orm' ? call.origin?.read : undefined;
  if (!read)
    throw new Refusal(
      'Only a find or a query builder’s read can be copied: choose such a call, and of a repeated one the first',
    );
  if (call.error)
    throw new Refusal(
      'The read itself failed, so there is nothing to compare with: copy one that succeeded',
    );
  const converted = convert(read, services.engine.engine, showValues);
  const { fileName, header, statement, values, notes } = converted;
  const source = call.origin?.places[0];
  const comments = [...(source ? [`In place of the read at ${source}.`] : []), ...header];
  const text = `${comments.map((line) => `-- ${line}\n`).join('')}${statement}\n`;

  const { orm, plain } = await replay(call, services, showValues, () =>
    rehearse(services, async () => {
      await checkHarmless(read, services);
      return race(read, converted, services);
    }),
  );
  const { differences, sameOrder } = compare(orm.result, plain.result);
  if (!sameOrder)
    notes.push(
      'Rows came in another order, which the read leaves open: add an order if it matters.',
    );
  const rows = [orm.result ?? []].flat().length;
  if (rows === 0 || orm.result === 0)
    notes.push('The read finds nothing now, so the comparison shows little.');
  // The catalog is read outside any tenant, as the generator reads it.
  await new QueryReader(services.describer)
    .read({ path: fileName, text })
    .catch((error: unknown) => {
      if (!(error instanceof QueryFileError)) throw error;
      notes.push(`The generator will ask for a change: ${error.message}`);
    });
  return {
    ...{ fileName, text, parameters: Object.keys(values), rows },
    ...{ equal: differences.length === 0, differences, notes, ormMs: orm.ms, sqlMs: plain.ms },
  };
}

/** A commit would deliver what the application's subscribers have raised or deferred meanwhile. */
async function rehearse<T>({ transactions }: Services, work: () => Promise<T>): Promise<T> {
  const takeBack = new Error('The profiler rolls back what it runs');
  let result: T | undefined;
  const attempt = async (): Promise<never> => {
    result = await work();
    throw takeBack;
  };
  await transactions.run(attempt, { readOnly: true }).catch((error: unknown) => {
    if (error !== takeBack) throw error;
  });
  return result as T;
}

async function checkHarmless(read: KeptRead, { engine, executor }: Services): Promise<void> {
  const { onlyReads } = engine;
  if (!onlyReads) return;
  const text = rebuild(read).getQuery();
  const call = { accessPath: 'sql', text: 'check' } as const;
  if (await executor.run(call, (session) => onlyReads(session, text))) return;
  throw new Refusal(
    'It locks rows or calls a volatile function, so it is not run again: copy it without that, or declare a function that only reads STABLE',
  );
}

interface Run {
  result?: unknown;
  ms: number;
}

/** Runs them by turns, and keeps the best time of each: the first run of either pays for its plan. */
async function race(
  read: KeptRead,
  { statement, values, keys, one }: Converted,
  { db }: Services,
): Promise<{ orm: Run; plain: Run }> {
  const method = /AndCount|AndEntities/.test(read.method) ? 'getMany' : (read.method as 'getMany');
  const [query, options] = [sql.text(statement, values), { keys, standardMapping: true }];
  const [orm, plain]: [Run, Run] = [{ ms: Infinity }, { ms: Infinity }];
  const time = async (run: Run, work: () => Promise<unknown>): Promise<void> => {
    const started = performance.now();
    run.result = await work();
    run.ms = Math.min(run.ms, performance.now() - started);
  };
  const started = performance.now();
  for (let round = 0; round < ROUNDS && performance.now() - started < ENOUGH_MS; round++) {
    const builder = rebuild(read);
    await time(orm, () => builder[method]());
    await time(plain, () => db.all(query, options));
  }
  const rows = plain.result as unknown[];
  if (read.method === 'getCount') plain.result = (rows[0] as { count: number }).count;
  // `maybeOne` would refuse a second result.
  if (one && rows.length <= 1) plain.result = rows[0];
  return { orm, plain };
}
