import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { DatabaseUnavailableError, QueryTimeoutError } from '../../errors/database.errors';
import { Ambient, type Context } from '../../runtime/ambient';
import { Observers } from '../../runtime/observers';
import { Dependencies, loadOf, zip } from '../tags/dependencies';
import { Entries, type Entry } from './entries';
import { type Slot, titleOf } from './slot';
import { ALL_TABLES, tableOf } from '../tags/table-tags';
import { WriteTracker } from '../tables/write-tracker';

/** A commit shows in the database a moment before its invalidation shows in the cache. */
const SETTLE_MS = 250;

/** Under `verify`, compares each hit with what its loader gives now. */
@Injectable()
export class Verifier {
  constructor(
    private readonly entries: Entries,
    private readonly writes: WriteTracker,
    private readonly ambient: Ambient,
    private readonly observers: Observers,
  ) {}

  async check(slot: Slot, entry: Entry, loader: () => unknown, context: Context): Promise<void> {
    const seen = new Set([ALL_TABLES]);
    const load = {
      dependencies: new Dependencies(slot.lifeMs),
      tracked: false,
      vouched: true,
      seen,
    };
    let fresh: string | undefined;
    try {
      // The request is not charged for these statements.
      const patch = { load, primary: true, signal: undefined, request: undefined };
      fresh = this.entries.codec.encode(await this.ambient.run(patch, loader));
    } catch (error) {
      if (error instanceof DatabaseUnavailableError || error instanceof QueryTimeoutError) return;
    } finally {
      load.dependencies.end();
      for (const tag of seen) loadOf(context)?.seen?.add(tag);
    }
    if (fresh === entry.text || load.dependencies.astray) return;

    await sleep(SETTLE_MS);
    const tokens = [...zip(slot.tagKeys, entry.stamp), ...(entry.tokens ?? [])];
    if (!(await this.entries.stand(tokens).catch(() => false))) return;

    const written = [...seen].filter((tag) => this.writes.wroteSince(tag, entry.loadedAt ?? 0));
    const owner = titleOf(slot.lookup, context);
    const since =
      written.length > 0
        ? `Written since it was cached: ${written.map(tableOf).join(', ')}`
        : 'This instance has written none of its tables since it was cached';
    const detail = `${owner} served a value that its loader no longer gives. ${since}`;
    this.observers.noticed({ kind: 'staleCache', owner, detail }, context);
  }
}
