import { Injectable } from '@nestjs/common';
import { Ambient, type Context } from '../../runtime/ambient';
import { Observers } from '../../runtime/observers';
import { type Dependencies, handUp, type Load, loadOf, zip } from '../tags/dependencies';
import { Entries, type Entry, isExpired } from './entries';
import { Loads } from './loads';
import { ReadTracker } from './read-tracker';
import { callerOf, type Lookup, type Slot, slotOf, titleOf } from './slot';
import { TaggedCache } from '../tags/tagged-cache';
import { Verifier } from './verifier';
import { Warnings } from '../stores/warnings';

type Loader<T = unknown> = () => T | Promise<T>;

const GET = { accessPath: 'cache', text: 'get' } as const;

/** Answers from the cache or the loader, and hands what the answer rests on to a loader around it. */
@Injectable()
export class CacheReader {
  private readonly refreshing = new Set<string>();
  private readonly warnings = new Warnings();

  constructor(
    private readonly cache: TaggedCache,
    private readonly entries: Entries,
    private readonly loads: Loads,
    private readonly tracker: ReadTracker,
    private readonly verifier: Verifier,
    private readonly ambient: Ambient,
    private readonly observers: Observers,
  ) {}

  async getOrLoad<T>(lookup: Lookup, loader: Loader<T>): Promise<T> {
    const { cache } = this;
    const askedAt = performance.now();
    const context = this.ambient.current();
    const outer = loadOf(context);
    const slot = slotOf(
      cache,
      lookup,
      callerOf(this.ambient.settings()),
      context.tenant,
      outer?.tracked,
    );
    if (!context.scope && cache.store?.settling) await cache.store.settling;
    if (context.scope || !cache.reachable) return this.uncached(slot, loader, outer);

    const observation = this.observers.started(GET, context);
    let entry: Entry | undefined;
    try {
      entry = await this.entries.find(slot);
    } catch (error) {
      observation.end(error);
      return this.uncached(slot, loader, outer);
    }
    const expired = entry !== undefined && isExpired(entry);
    if (expired && !lookup.staleMs) entry = undefined;
    observation.end(undefined, entry ? 'hit' : 'miss');
    if (slot.tracked) this.tracker.keepCurrent();

    if (entry) {
      outer?.dependencies.inherit([...zip(slot.tagKeys, entry.stamp), ...(entry.tokens ?? [])]);
      if (expired) this.refresh(slot, loader, context);
      else if (cache.settings.verify) await this.verifier.check(slot, entry, loader, context);
      return entry.value as T;
    }
    return this.entries.codec.decode(await this.miss(slot, askedAt, loader, outer)) as T;
  }

  private async miss(slot: Slot, askedAt: number, loader: Loader, outer?: Load): Promise<string> {
    let dependencies: Dependencies | undefined;
    try {
      const loaded = await this.loads.load(slot, askedAt, (own) =>
        this.run(slot, loader, (dependencies = own), outer?.seen),
      );
      ({ dependencies } = loaded);
      return loaded.text;
    } finally {
      // After a failure too: the outer loader may catch it, as a "not found", and give a value.
      if (outer) handUp(dependencies, outer);
    }
  }

  /** Others may join this load, so it must not end with its caller, nor see a replica's past. */
  private async run(
    slot: Slot,
    loader: Loader,
    dependencies: Dependencies,
    seen?: Set<string>,
  ): Promise<string> {
    const { tables } = slot.lookup;
    const load = { dependencies, tracked: slot.tracked, vouched: Boolean(tables?.length), seen };
    // The application may change or clear a caller's settings, such as when its request ends.
    const checkCaller = (): void => {
      if (callerOf(this.ambient.settings()) !== slot.caller) dependencies.astray = true;
    };
    let value: unknown;
    checkCaller();
    try {
      if (load.vouched) await this.tracker.takeNamed(load, tables!, this.ambient.current());
      value = await this.ambient.run({ signal: undefined, primary: true, load }, loader);
    } finally {
      dependencies.end();
      checkCaller();
    }
    if (tables && !dependencies.touched) dependencies.unknown ??= 'nothing through Tandem';
    if (dependencies.unknown !== undefined) {
      const context = this.ambient.current();
      const owner = titleOf(slot.lookup, context);
      const detail = `${owner} is not cached, as its tables cannot be known: it reads ${dependencies.unknown}`;
      this.observers.noticed({ kind: 'uncachedRead', owner, detail }, context);
    }
    return this.entries.codec.encode(value);
  }

  /** A loader around this one must still go stale with it. */
  private async uncached<T>(slot: Slot, loader: Loader<T>, outer: Load | undefined): Promise<T> {
    if (!outer) return loader();
    const { tables } = slot.lookup;
    const context = this.ambient.current();
    const load = {
      ...outer,
      tracked: slot.tracked,
      vouched: outer.vouched || Boolean(tables?.length),
    };
    await this.tracker.take(load, slot.tagKeys, context);
    if (tables?.length) await this.tracker.takeNamed(load, tables, context);
    return this.ambient.run({ load }, loader);
  }

  private refresh(slot: Slot, loader: Loader, context: Context): void {
    const { entryKey, lookup } = slot;
    if (this.refreshing.has(entryKey)) return;
    this.refreshing.add(entryKey);
    // A load that hangs must not keep the next from being tried.
    const done = (): void => (clearTimeout(timer), void this.refreshing.delete(entryKey));
    const timer = setTimeout(done, this.cache.loadTimeoutMs).unref();
    this.ambient
      .run({ ...context, request: undefined }, () =>
        this.loads.load(slot, performance.now(), (own) => this.run(slot, loader, own)),
      )
      .catch((error: Error | undefined) =>
        this.warnings.once(
          `${lookup.title ?? 'An entry'} is served past its ttlMs: ${error?.message}`,
        ),
      )
      .finally(done);
  }
}
