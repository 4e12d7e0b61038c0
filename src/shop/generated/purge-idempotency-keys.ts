// Written by `tandem generate queries` (02b55b517478). Once edited, it is left alone.
// From orders/purge-idempotency-keys.sql (b9b83a90491a).
import { sql, type Sql, type SqlService, type StatementOptions } from '@nestjs-tandem/core';

export interface PurgeIdempotencyKeysParams {
  before: Date;
}

export function purgeIdempotencyKeysSql(params: PurgeIdempotencyKeysParams): Sql {
  const values = { before: params.before };
  return sql.text(`
delete from idempotency_keys
where key_hash in (select key_hash from idempotency_keys
                   where created_on < :before
                   order by created_on
                   offset 0 rows fetch next 100 rows only)`, values);
}

/** Each new key removes up to 100 old ones, so the table needs no job in any tenant. */
export function purgeIdempotencyKeys(
  db: SqlService,
  params: PurgeIdempotencyKeysParams,
  options?: Omit<StatementOptions, 'cache'>,
): Promise<number> {
  return db.execute(purgeIdempotencyKeysSql(params), { name: 'purgeIdempotencyKeys', ...options });
}
