import type { Settings } from '../../contract/settings';
import type { Context } from '../../runtime/ambient';
import { digestOf } from '../../sql/read-cache';
import type { EntryOptions } from '../tags/cache-options';
import type { NamedTable } from '../tags/on-write';
import type { TaggedCache } from '../tags/tagged-cache';

export interface Lookup extends EntryOptions {
  readonly key: string;
  /** The cached method, if it is one: two may use the same key for different values. */
  readonly owner?: string;
  /** What findings call it. */
  readonly title?: string;
  /** Present if writes invalidate it: those to what it reads, and to these. */
  readonly tables?: readonly NamedTable[];
}

/** Where a lookup's entry lies. */
export interface Slot {
  readonly lookup: Lookup;
  readonly entryKey: string;
  /** Whose it is, by `callerOf`. */
  readonly caller: string;
  /** Of the tokens that are known before it is loaded. */
  readonly tagKeys: string[];
  /** It depends on the tables that it reads. */
  readonly tracked: boolean;
  /** How long its tokens must last. */
  readonly lifeMs: number;
}

/** For findings. It is never the key, which may hold a secret. */
export const titleOf = ({ title, tables }: Lookup, { operation }: Context): string =>
  title ?? operation ?? (tables ? 'A query' : 'CacheService.getOrLoad');

/** Row-level security gives other rows for other settings. Empty for a caller who has none. */
export const callerOf = (settings: Settings | undefined): string =>
  settings?.size ? `@${digestOf([...settings])}` : '';

/**
 * Callers with different settings have an entry each, and the same tags, so one event drops all.
 * Inside a loader that writes invalidate, an entry that only events invalidate could be older than
 * a write. So there it is `tracked` too, and kept apart.
 */
export function slotOf(
  cache: TaggedCache,
  lookup: Lookup,
  caller: string,
  tenant = '',
  inTracked = false,
): Slot {
  const { key, owner = '', version = '', tags = [], ttlMs, staleMs = 0 } = lookup;
  const tracked = inTracked || lookup.tables !== undefined;
  const tagKeys = [cache.epochKey, cache.keyOf(key, tenant)];
  for (const tag of tags) tagKeys.push(cache.keyOf(tag, tenant));
  return {
    lookup,
    entryKey: `${cache.prefix}:${tenant}:${tracked ? 'tracked' : 'entry'}${caller}:${owner}:${version}:${key}`,
    caller,
    tagKeys,
    tracked,
    lifeMs: ttlMs + staleMs + cache.loadTimeoutMs,
  };
}
