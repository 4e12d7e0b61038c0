import type { DataSource } from 'typeorm';
import type { QueryResultCache } from 'typeorm/cache/QueryResultCache';
import { override } from '../../peers/override';
import type { Ambient } from '../../runtime/ambient';

/** Turns TypeORM's own cache off wherever it could give a wrong result. */
export function limitQueryCache(
  { queryResultCache: cache }: DataSource,
  ambient: Ambient,
): () => void {
  if (!cache) return () => {};
  const outside = <Name extends keyof QueryResultCache>(name: Name): QueryResultCache[Name] => {
    const method = cache[name].bind(cache) as (...args: unknown[]) => unknown;
    return ((...args: unknown[]) =>
      ambient.skipsOrmCache ? Promise.resolve(undefined) : method(...args)) as never;
  };
  return override(cache, {
    getFromCache: outside('getFromCache'),
    storeInCache: outside('storeInCache'),
  });
}
