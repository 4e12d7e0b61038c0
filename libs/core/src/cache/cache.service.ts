import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { TandemError } from '../errors/tandem.errors';
import { DomainEvents } from '../events/domain-events';
import { TagsInvalidated } from '../events/event-class';
import { Listeners } from '../events/listeners';
import { Ambient } from '../runtime/ambient';
import { SqlService } from '../sql/sql.service';
import { Namesakes } from './namesakes';
import type { EntryOptions } from './tags/cache-options';
import { CacheReader } from './reads/cache-reader';
import { untracked } from './tags/on-write';
import type { Lookup } from './reads/slot';
import { TaggedCache } from './tags/tagged-cache';

/**
 * The cache, by hand. Keys and tags belong to the current tenant.
 *
 * @example
 * const rates = await cache.getOrLoad('rates', loadRates, { ttlMs: 60_000, tags: ['prices'] });
 * await cache.invalidate(['prices']);
 */
@Injectable()
export class CacheService {
  /** @internal */
  readonly namesakes: Namesakes;

  /** @internal */
  constructor(
    private readonly cache: TaggedCache,
    private readonly events: DomainEvents,
    private readonly ambient: Ambient,
    private readonly listeners: Listeners,
    private readonly reader: CacheReader,
    db: SqlService,
    discovery: DiscoveryService,
  ) {
    this.namesakes = new Namesakes(discovery);
    db.readCache = ({ key, name }, { ttlMs, staleMs, tables = [] }, load) =>
      this.lookUp({ key, owner: 'sql', title: name, ttlMs, staleMs, tables }, load);
  }

  /** The key's cached value, or else the loader's, as a copy. Inside a transaction, only the loader is asked. */
  getOrLoad<T>(key: string, loader: () => T | Promise<T>, options: EntryOptions): Promise<T> {
    const { ttlMs, staleMs, tags, version } = options;
    return this.lookUp({ key, ttlMs, staleMs, tags, version }, loader);
  }

  /** Drops the values that have any of these as a tag or as their key; in a transaction, at its commit. */
  async invalidate(tags: readonly string[]): Promise<void> {
    const list = typeof tags === 'string' ? [tags] : [...tags];
    const context = this.ambient.current();
    if (!context.scope && (await this.cache.invalidate(list, context))) return;
    await this.events.publish(new TagsInvalidated(list));
  }

  /** @internal */
  checkDiscovered({ constructor }: object): void {
    if (this.listeners.knows(constructor)) return;
    throw new TandemError(
      `No event would invalidate what ${constructor.name} caches: make it a provider of a module that is loaded at start`,
    );
  }

  /** Whether what is cached by its tables would be refused. @internal */
  get lacksTracking(): boolean {
    return this.cache.enabled && !this.cache.settings.trackWrites;
  }

  /** @internal */
  lookUp<T>(lookup: Lookup, loader: () => T | Promise<T>): Promise<T> {
    if (typeof lookup.key !== 'string' || lookup.key === '') {
      return Promise.reject(new TandemError('A cache key must be text that is not empty'));
    }
    if (!Number.isSafeInteger(lookup.ttlMs) || lookup.ttlMs < 1) {
      return Promise.reject(new TandemError('ttlMs must be a whole number above 0'));
    }
    const { staleMs = 0, tables, title } = lookup;
    if (!Number.isSafeInteger(staleMs) || staleMs < 0) {
      return Promise.reject(new TandemError('staleMs must be a whole number, 0 or more'));
    }
    if (!this.cache.enabled) return (async () => loader())();
    if (tables && this.lacksTracking) return Promise.reject(untracked(title ?? 'a query'));
    return this.reader.getOrLoad(lookup, loader);
  }
}
