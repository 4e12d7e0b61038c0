import { AsyncLocalStorage } from 'node:async_hooks';
import type { INestApplicationContext } from '@nestjs/common';
import type { DataSource } from 'typeorm';
import { TandemError } from '../errors/tandem.errors';
import { Observers } from '../runtime/observers';
import { DATA_SOURCE } from '../runtime/tokens';
import { Transactions } from '../runtime/transactions';
import { applicationFrames } from '../telemetry/call-sites/application-frames';
import { CallSites } from '../telemetry/call-sites/call-sites';
import { Telemetry } from '../telemetry/telemetry';

/** The work sent more statements than `withQueryBudget` allowed. The message lists them. */
export class QueryBudgetError extends TandemError {}

const MAX_TEXT = 160;

/**
 * Fails if the application sends more than `max` statements while the work runs, in its HTTP
 * requests too. Cache reads, `begin`, `commit` and the outbox's deliveries do not count.
 *
 * @example
 * await withQueryBudget(app, 3, () => request(app.getHttpServer()).get('/orders').expect(200));
 */
export async function withQueryBudget<T>(
  app: Pick<INestApplicationContext, 'get'>,
  max: number,
  work: () => T | PromiseLike<T>,
): Promise<T> {
  if (!Number.isInteger(max) || max < 0) {
    throw new TandemError(`A query budget is a whole number from 0, and not ${String(max)}`);
  }
  const anywhere = { strict: false };
  const { summaries } = app.get(Telemetry, anywhere);
  const sites = new CallSites(
    app.get<symbol, DataSource>(DATA_SOURCE, anywhere),
    app.get(Transactions, anywhere).manager,
    { frames: applicationFrames },
  );
  const delivering = new AsyncLocalStorage<true>();
  const sent = new Map<string, number>();
  let total = 0;

  const stop = app.get(Observers, anywhere).add({
    started(call, { background }) {
      if (background || call.accessPath === 'cache' || delivering.getStore()) return undefined;
      const place = sites.of(call)?.places[0] ?? 'an unknown place';
      for (const { text } of call.statements ?? [call]) {
        const entry = `${shortened(summaries.of(text).text)}\n      at ${place}`;
        sent.set(entry, (sent.get(entry) ?? 0) + 1);
        total++;
      }
      return undefined;
    },
    around: (unit, _context, inner) =>
      unit.kind === 'delivery' ? delivering.run(true, inner) : sites.around(unit.kind, inner),
  });
  let result: T;
  try {
    result = await work();
  } finally {
    stop();
    sites.close();
    delivering.disable();
  }
  if (total <= max) return result;
  const list = [...sent].map(([entry, count]) => `\n  ${count} × ${entry}`).join('');
  const were = total === 1 ? 'statement was' : 'statements were';
  throw new QueryBudgetError(
    `${total} ${were} sent, and the budget is ${max}. Join or batch them, or raise it:${list}`,
  );
}

/** The columns of an entity's read would crowd out its table and its conditions. */
function shortened(text: string): string {
  const short = text.length > MAX_TEXT ? text.replace(/^(select) .*? (from) /i, '$1 … $2 ') : text;
  return short.length > MAX_TEXT ? `${short.slice(0, MAX_TEXT)}…` : short;
}
