import { declare, type EventClass } from '../events/event-class';
import { wrapMethod } from '../runtime/injected';
import type { EntryOptions } from './tags/cache-options';
import { CacheService } from './cache.service';
import { declareTracked, type WriteInvalidation } from './tags/on-write';

/** A rule for `invalidatedBy`, as `on` makes it. */
export interface Invalidation {
  readonly event: EventClass;
  readonly keys?: (event: never) => string | readonly string[];
}

/**
 * The event makes the keys that it gives stale, or without `keys` all that the method cached.
 *
 * @example
 * invalidatedBy: [on(ProductUpdated, (event) => `product:${event.productId}`)]
 */
export function on<Event extends object>(
  event: EventClass<Event>,
  keys?: (event: Event) => string | readonly string[],
): Invalidation {
  return { event, keys };
}

/** The options of `Cached`. */
export interface CachedOptions<Args extends unknown[]> extends Omit<EntryOptions, 'tags'> {
  /** Gets the method's arguments, and must tell apart all that give different results. */
  readonly key: (...args: Args) => string;
  /** Further names by which an event or `CacheService.invalidate` can drop the value. */
  readonly tags?: (...args: Args) => readonly string[];
  /** What drops the value before `ttlMs`: any number of `onWrite()` and `on(Event)`. */
  readonly invalidatedBy?: readonly (Invalidation | WriteInvalidation)[];
}

/**
 * Caches what a method of a provider or controller gives, until a write or an event makes it stale:
 * `@Cached({ key: (id: number) => 'product:' + id, ttlMs, invalidatedBy: [onWrite()] })`.
 */
export function Cached<Args extends unknown[]>(
  options: CachedOptions<Args>,
): <Method extends (...args: [...Args, ...never[]]) => Promise<unknown>>(
  target: object,
  key: string | symbol,
  descriptor: TypedPropertyDescriptor<Method>,
) => void {
  const { key, tags, ttlMs, staleMs, version, invalidatedBy = [] } = options;
  const events = invalidatedBy.filter((rule) => 'event' in rule);
  const writes = invalidatedBy.filter((rule) => 'tables' in rule);
  const tables = writes.length > 0 ? writes.flatMap((rule) => rule.tables) : undefined;
  return (target, method, descriptor) => {
    const whole = [`method:${target.constructor.name}.${String(method)}`];
    if (tables) declareTracked(target, method);
    for (const { event, keys } of events) {
      declare(target, { event, tags: keys ?? (() => whole) });
    }
    wrapMethod(CacheService, [target, method, descriptor], (cache, proceed, given, instance) => {
      try {
        if (events.length > 0) cache.checkDiscovered(instance);
        const args = given as unknown as Args;
        // Two subclasses may inherit the method, and read different things with it.
        const title = `${instance.constructor.name}.${String(method)}`;
        const all = tags ? [...whole, ...tags(...args)] : whole;
        const lookup = {
          key: key(...args),
          owner: title + cache.namesakes.markOf(instance),
          title,
          ttlMs,
          staleMs,
          version,
          tags: all,
          tables,
        };
        return cache.lookUp(lookup, proceed);
      } catch (error) {
        const failure = error as Error;
        return Promise.reject(failure);
      }
    });
  };
}
