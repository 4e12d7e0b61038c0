import type { DiscoveryService } from '@nestjs/core';
import type { EntityTarget, ObjectLiteral } from 'typeorm';
import { TandemError } from '../../errors/tandem.errors';

/** An entity, or the name of a table or view, perhaps after its schema and a dot. */
export type NamedTable = EntityTarget<ObjectLiteral> | string;

/** A rule for `invalidatedBy`, as `onWrite` makes it. */
export interface WriteInvalidation {
  readonly tables: readonly NamedTable[];
}

/**
 * A commit that writes a table which the method read makes the value stale. Name the tables that
 * Tandem cannot see, such as those of a procedure. Needs `cache: { trackWrites: true }`.
 *
 * @example
 * invalidatedBy: [onWrite()]
 * invalidatedBy: [onWrite(Product, 'rates')]
 */
export function onWrite(...tables: (EntityTarget<ObjectLiteral> | string)[]): WriteInvalidation {
  if (tables.every(Boolean)) return { tables };
  throw new TandemError(
    'onWrite names a table that is undefined or empty: if an import is circular, give the name of the table as text',
  );
}

const TRACKED = Symbol('tandem:onWrite');

export const declareTracked = (prototype: object, method: string | symbol): void =>
  Reflect.defineMetadata(TRACKED, String(method), prototype);

export const untracked = (what: string): TandemError =>
  new TandemError(
    `No write would invalidate what ${what} caches: give TandemModule the option cache: { trackWrites: true }`,
  );

/** For an application that does not track writes. */
export function refuseOnWrite(discovery: DiscoveryService): void {
  for (const wrapper of [...discovery.getProviders(), ...discovery.getControllers()]) {
    const instance: unknown = wrapper.instance;
    if (typeof instance !== 'object' || !instance) continue;
    const method = Reflect.getMetadata(TRACKED, instance) as string | undefined;
    if (method) throw untracked(`${instance.constructor.name}.${method}`);
  }
}
