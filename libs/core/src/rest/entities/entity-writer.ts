import { Inject, Injectable, Optional } from '@nestjs/common';
import { DomainEvents } from '../../events/domain-events';
import { Transactions } from '../../runtime/transactions';
import { listsTag } from '../lists-tag';
import { alreadyExists, stale } from '../refusals';
import { buildEntity, changeEntity } from './apply-body';
import type { AuditedChange, EntityAuditor } from './entities-options';
import { EntityChanged } from './entity-changed.event';
import { loadCreated, loadEntity } from './entity-reader';
import { insertFine, isFine, removeFine, updateFine } from './fine-rows';
import { type Key, keyOf, keyToJson, keyToPath, whereKey } from './keys';
import { readBody } from './read-body';
import { removeAlone, saveAlone } from './relations';
import { etagOf, represent } from './representation';
import type { Resource } from './resource';

export const ENTITY_AUDITOR = Symbol('ENTITY_AUDITOR');

/** What the requests of Express and Fastify have in common. */
export interface HttpRequest {
  readonly params: Record<string, string>;
  readonly query: Record<string, unknown>;
  readonly headers: Record<string, string | undefined>;
  readonly body: unknown;
}

/** Each write is one transaction with its audit entry and its event, and gives the row as stored. */
@Injectable()
export class EntityWriter {
  constructor(
    private readonly transactions: Transactions,
    private readonly events: DomainEvents,
    @Optional() @Inject(ENTITY_AUDITOR) private readonly auditor?: EntityAuditor,
  ) {}

  async create(resource: Resource, request: HttpRequest): Promise<object> {
    const input = readBody(resource, request.body);
    const entity = await buildEntity(resource, input);
    return this.transactions.run(async () => {
      const { manager } = this.transactions;
      // `save` would overwrite a row that has the same key.
      if (isFine(keyOf(resource, entity))) await insertFine(manager, resource, entity);
      else if (resource.metadata.treeType) await this.addToTree(resource, entity);
      else await manager.insert(resource.metadata.target, entity);
      const stored = await loadCreated(manager, resource, entity, [...input.keys()]);
      await this.announce(resource, keyOf(resource, stored), request, 'created', {
        after: represent(resource, stored),
      });
      return stored;
    });
  }

  async change(
    resource: Resource,
    key: Key,
    request: HttpRequest,
    whole: boolean,
  ): Promise<object> {
    const input = readBody(resource, request.body);
    return this.transactions.run(async () => {
      const { manager } = this.transactions;
      const entity = await this.claim(resource, key, request);
      const [before, etag] = [represent(resource, entity), etagOf(resource, entity)];
      const values = resource.metadata.columns.map((one): unknown => one.getEntityValue(entity));
      await changeEntity(resource, entity, input, whole);
      if (etagOf(resource, entity) === etag) return entity;
      if (isFine(key)) await updateFine(manager, resource, entity, values);
      else await saveAlone(manager, resource, entity);
      const stored = await loadEntity(manager, resource, key);
      await this.announce(resource, keyOf(resource, stored), request, 'updated', {
        before,
        after: represent(resource, stored),
      });
      return stored;
    });
  }

  remove(resource: Resource, key: Key, request: HttpRequest): Promise<void> {
    return this.transactions.run(async () => {
      const { manager } = this.transactions;
      const entity = await this.claim(resource, key, request);
      // TypeORM clears the key of an entity that it removes.
      const [storedKey, before] = [keyOf(resource, entity), represent(resource, entity)];
      if (isFine(key)) await removeFine(manager, resource, entity);
      else await removeAlone(manager, resource, entity);
      await this.announce(resource, storedKey, request, 'deleted', { before });
    });
  }

  /** Only `save` keeps a tree's paths. */
  private async addToTree(resource: Resource, entity: object): Promise<void> {
    const { manager } = this.transactions;
    if (resource.metadata.hasId(entity)) {
      const key = keyOf(resource, entity);
      await this.lock(resource, key);
      const same = { where: whereKey(resource, key) as object, withDeleted: true };
      if (await manager.exists(resource.metadata.target, same)) throw alreadyExists();
    }
    await saveAlone(manager, resource, entity);
  }

  private lock(resource: Resource, key: Key): Promise<void> {
    return this.transactions.lock(`${resource.metadata.tablePath}/${keyToPath(resource, key)}`);
  }

  /** Loads the row so that it stays as If-Match found it, with or without a version column. */
  private async claim(resource: Resource, key: Key, request: HttpRequest): Promise<object> {
    // The row lock holds off other writers. The named one also works where lock hints are ignored.
    await this.lock(resource, key);
    const lock = { mode: 'pessimistic_write' } as const;
    const entity = await loadEntity(this.transactions.manager, resource, key, lock);
    const ifMatch = request.headers['if-match'];
    if (ifMatch !== undefined && !listsTag(ifMatch, etagOf(resource, entity))) throw stale();
    return entity;
  }

  private async announce(
    resource: Resource,
    storedKey: Key,
    request: HttpRequest,
    action: EntityChanged['action'],
    rows: Pick<AuditedChange, 'before' | 'after'>,
  ): Promise<void> {
    const values = keyToJson(resource, storedKey);
    const key = Object.fromEntries(resource.key.map(({ path }, i) => [path, values[i] ?? '']));
    const event = new EntityChanged(resource.name, action, key);
    await this.auditor?.record({ ...event, ...rows }, request);
    this.events.raise(event);
  }
}
