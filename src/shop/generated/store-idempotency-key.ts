// Written by `tandem generate queries` (5d6d6fb90321). Once edited, it is left alone.
// From orders/store-idempotency-key.sql (9507db41ccf3).
import { sql, type Sql, type SqlService, type StatementOptions } from '@nestjs-tandem/core';

export interface StoreIdempotencyKeyParams {
  keyHash: string;
  requestHash: string;
  response: string;
  createdOn: Date;
}

export function storeIdempotencyKeySql(params: StoreIdempotencyKeyParams): Sql {
  const values = {
    keyHash: params.keyHash,
    requestHash: params.requestHash,
    response: params.response,
    createdOn: params.createdOn,
  };
  return sql.text(`
insert into idempotency_keys (key_hash, request_hash, response, created_on)
values (:keyHash, :requestHash, :response, :createdOn)`, values);
}

export function storeIdempotencyKey(
  db: SqlService,
  params: StoreIdempotencyKeyParams,
  options?: Omit<StatementOptions, 'cache'>,
): Promise<number> {
  return db.execute(storeIdempotencyKeySql(params), { name: 'storeIdempotencyKey', ...options });
}
