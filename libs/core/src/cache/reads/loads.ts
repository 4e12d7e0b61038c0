import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Dependencies, zip } from '../tags/dependencies';
import { Entries, isExpired } from './entries';
import type { Slot } from './slot';
import { TaggedCache } from '../tags/tagged-cache';

/** Runs the loader, noting what it depends on, and gives its value as text. */
export type Run = (dependencies: Dependencies) => Promise<string>;

export interface Loaded {
  readonly text: string;
  readonly dependencies: Dependencies;
}

interface Running {
  /** Those who asked before this cannot have seen a commit that the load has not. */
  readonly startedAt: number;
  readonly dependencies: Dependencies;
  /** The load's text, or nothing once it has taken too long. */
  readonly outcome: Promise<string>;
}

/** Has a miss loaded once, however many callers and instances wait for it. */
@Injectable()
export class Loads {
  /** By entry and stamp, so that no reader joins a load from before an invalidation. */
  private readonly running = new Map<string, Running>();
  /** Entries whose last load could not be stored, and the keys that it learned of too late. */
  private readonly unstored = new LRUCache<string, string[]>({ max: 1000 });

  constructor(
    private readonly cache: TaggedCache,
    private readonly entries: Entries,
  ) {}

  async load(slot: Slot, askedAt: number, run: Run): Promise<Loaded> {
    const stamp = await this.cache.tokensOf(slot.tagKeys, slot.lifeMs).catch(() => undefined);
    if (!stamp) {
      const dependencies = Object.assign(new Dependencies(slot.lifeMs), { unsure: true });
      return { text: await run(dependencies), dependencies };
    }

    const id = `${slot.entryKey}:loading:${stamp.join('')}`;
    let overtaken: Running | undefined;
    for (let other; (other = this.running.get(id)) && other !== overtaken;) {
      // The stamp says nothing of the tables and inner entries that it has come upon since.
      const { dependencies, startedAt } = other;
      const isFresh = async (): Promise<boolean> =>
        startedAt > askedAt ||
        (dependencies.storable &&
          (await this.entries.stand(this.beyond(slot, dependencies)).catch(() => false)));
      if (!(await isFresh())) {
        overtaken = other;
        continue;
      }
      const text = await other.outcome.catch((error: unknown) => {
        if (!dependencies.astray) throw error;
      });
      if (text && !dependencies.astray && (await isFresh())) return { text, dependencies };
    }

    const dependencies = new Dependencies(slot.lifeMs);
    dependencies.add(zip(slot.tagKeys, stamp));
    const startedAt = performance.now();
    // Nobody gains by waiting for a load that will store nothing.
    const lockKey = overtaken || this.unstored.has(slot.entryKey) ? undefined : id;
    const own = this.loadOnce(slot, stamp, lockKey, dependencies, run);
    const outcome = new Promise<string>((resolve, reject) => {
      const timer = setTimeout(resolve, this.cache.loadTimeoutMs, '');
      void own.then(resolve, reject).finally(() => clearTimeout(timer));
    }).finally(() => this.running.get(id)?.outcome === outcome && this.running.delete(id));
    outcome.catch(() => undefined);
    this.running.set(id, { startedAt, dependencies, outcome });
    return { text: await own, dependencies };
  }

  /** Loads, unless another instance holds the lock and stores the entry before it lapses. */
  private async loadOnce(
    slot: Slot,
    stamp: string[],
    lockKey: string | undefined,
    dependencies: Dependencies,
    run: Run,
  ): Promise<string> {
    const { cache, entries } = this;
    const store = cache.store!;
    let locked = false;
    try {
      try {
        for (let waitMs = 2; lockKey && !locked; waitMs = Math.min(waitMs * 2, 50)) {
          locked = await store.lock(lockKey, cache.loadTimeoutMs);
          if (!locked) await sleep(waitMs);
          const entry = await entries.find(slot);
          if (!entry || isExpired(entry)) continue;
          dependencies.add(entry.tokens ?? []);
          return entry.text;
        }
        const early = this.unstored.get(slot.entryKey) ?? [];
        dependencies.add(zip(early, await cache.tokensOf(early, slot.lifeMs)));
      } catch {
        return await run(dependencies);
      }
      const loadedAt = Date.now();
      const text = await run(dependencies);
      await this.keep(slot, stamp, dependencies, text, loadedAt).catch(() => undefined);
      return text;
    } finally {
      if (locked && store.trusted) store.unlock(lockKey!).catch(() => undefined);
    }
  }

  private async keep(
    slot: Slot,
    stamp: string[],
    dependencies: Dependencies,
    text: string,
    loadedAt: number,
  ): Promise<void> {
    const { entryKey, lifeMs } = slot;
    const tokens = this.beyond(slot, dependencies);
    if (dependencies.late)
      this.unstored.set(
        entryKey,
        tokens.map(([key]) => key),
      );
    else if (dependencies.unknown !== undefined) this.unstored.set(entryKey, []);
    else if (this.unstored.get(entryKey)?.length === 0) this.unstored.delete(entryKey);
    if (!dependencies.storable || !this.cache.reachable) return;
    await Promise.all([
      this.entries.write(slot, stamp, { tokens, loadedAt }, text),
      this.cache.tokensOf([...dependencies.inherited], lifeMs),
    ]);
  }

  private beyond({ tagKeys }: Slot, { tokens }: Dependencies): [string, string][] {
    return [...tokens].filter(([key]) => !tagKeys.includes(key));
  }
}
