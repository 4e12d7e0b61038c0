import type { CanActivate, ModuleMetadata, Type } from '@nestjs/common';
import type { EntityChanged } from './entity-changed.event';

export const OPERATIONS = ['list', 'read', 'create', 'replace', 'update', 'delete'] as const;

/** `replace` is PUT, and `update` is PATCH. */
export type EntityOperation = (typeof OPERATIONS)[number];

/** An entity to serve, with limits on its routes and properties. */
export interface EntityListing {
  /** Its class. */
  readonly entity: Type<object>;
  /** By default, all. The others get no route. */
  readonly operations?: readonly EntityOperation[];
  /** Properties that no request reads or writes. */
  readonly hidden?: readonly string[];
  /** Properties that no request writes. */
  readonly readOnly?: readonly string[];
}

/** A generated route, as the option `decorators` is told of it. */
export interface EntityRoute {
  /** The name that the entity is listed under. */
  readonly entity: string;
  /** Which of the entity's routes it is. */
  readonly operation: EntityOperation;
  /** False for `list` and `read`. */
  readonly writes: boolean;
}

/** A write, with the row as a response shows it. */
export interface AuditedChange extends EntityChanged {
  /** Absent for a new row. */
  readonly before?: Readonly<Record<string, unknown>>;
  /** Absent for a deleted row. */
  readonly after?: Readonly<Record<string, unknown>>;
}

/**
 * Called inside the write's transaction: if it throws, nothing is written.
 *
 * @example
 * class Auditor implements EntityAuditor {
 *   async record(change: AuditedChange, request: { user: { id: string } }) { … }
 * }
 */
export interface EntityAuditor {
  /** `request` is the HTTP adapter's, as the guards left it. */
  record(change: AuditedChange, request: unknown): Promise<void> | void;
}

/** The options of `EntitiesModule.register`. */
export interface EntitiesOptions {
  /** All that is served, by the name in its path. Each must be an entity of the data source. */
  readonly entities: Readonly<Record<string, Type<object> | EntityListing>>;
  /** Default `api/entities`. */
  readonly path?: string;
  /** For every route, beside the host's global guards. */
  readonly guards?: readonly (Type<CanActivate> | CanActivate)[];
  /** For every route's method, or chosen for each: roles, interceptors, Swagger. */
  readonly decorators?:
    readonly MethodDecorator[] | ((route: EntityRoute) => readonly MethodDecorator[]);
  /** Records each write, inside the write's transaction. */
  readonly auditor?: Type<EntityAuditor>;
  /** Modules that provide what the guards and the auditor inject. */
  readonly imports?: ModuleMetadata['imports'];
}
