import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { DataSource } from 'typeorm';
import type { Dialect } from '../../contract/dialect';
import type { EngineAdapter } from '../../contract/engine-adapter';
import { Ambient } from '../../runtime/ambient';
import type { Call } from '../../runtime/observer';
import { DATA_SOURCE, DIALECT, ENGINE } from '../../runtime/tokens';
import { waitFor } from '../../runtime/waiting';
import { type TableUse, tableUse } from '../../sql-text/table-use';
import { SqlService } from '../../sql/sql.service';
import { TableMap } from './table-map';
import { DEFINITIONS } from '../tags/table-tags';
import { TaggedCache } from '../tags/tagged-cache';
import { Warnings } from '../stores/warnings';

/** In a full pool, whoever waits may hold the connection that reading the catalog needs. */
const WAIT_MS = { usually: 5000, inFullPool: 250 };
const MAX_AGE = { leastMs: 5000, mostMs: 60_000, perMsOfReading: 200 };
const RETRY_MS = 1000;
const VERSION_LIFE_MS = 86_400_000;

/** Keeps the `TableMap` current, and remembers what recent statements say. */
@Injectable()
export class TableCatalog implements OnModuleInit {
  readonly active: boolean;
  readonly versionKey: string;
  /** Absent while definitions are known to have changed. */
  map: TableMap | undefined;
  /** The token of `versionKey` before `map` was read. */
  version: string | null = null;
  private last: TableMap | undefined;
  private changes = 0;
  private dueAt = 0;
  private failedAt = -Infinity;
  private anySchema = false;
  private reading: Promise<unknown> = Promise.resolve();
  private starting: Promise<unknown> | undefined;
  private queued: Promise<void> | undefined;
  private readonly warnings = new Warnings();
  /** Names that the catalog did not have when it was read for their sake. */
  private readonly absent = new LRUCache<string, true>({ max: 10_000 });
  private readonly uses = new LRUCache<string, TableUse>({
    maxSize: 4_000_000,
    maxEntrySize: 200_000,
    sizeCalculation: (_, text) => text.length + 500,
  });

  constructor(
    private readonly cache: TaggedCache,
    private readonly db: SqlService,
    private readonly ambient: Ambient,
    @Inject(DIALECT) private readonly dialect: Dialect,
    @Inject(ENGINE) private readonly engine: EngineAdapter,
    @Inject(DATA_SOURCE) private readonly dataSource: DataSource,
  ) {
    this.active = Boolean(cache.settings.trackWrites || cache.settings.verify);
    this.versionKey = cache.keyOf(DEFINITIONS);
  }

  async onModuleInit(): Promise<void> {
    if (this.active) await (this.starting ??= this.cache.onModuleInit().then(() => this.reload()));
  }

  useOf({ bulk, text }: Call): TableUse {
    // A bulk call's text names its table without the schema.
    const key = bulk ? `\0${bulk.action} ${bulk.entity.tablePath}` : text;
    let use = this.uses.get(key);
    if (use) return use;
    if (bulk) {
      const { schema, tableName } = bulk.entity;
      const action = bulk.action === 'upsert' ? 'update' : bulk.action;
      const table = { schema: schema?.toLowerCase(), name: tableName.toLowerCase(), action };
      use = { reads: [], writes: [table], calls: [], opaque: false, plain: true };
    } else {
      use = tableUse(text, this.engine.engine);
      if (!this.anySchema && /\bset(_config\W+|\s+(\w+\s+)?)(search_path|schema\s+')/i.test(text)) {
        this.anySchema = true;
        this.changed();
      }
    }
    this.uses.set(key, use);
    return use;
  }

  changed(): void {
    this.map = undefined;
    this.changes++;
  }

  /** Whether any of them is worth reading the catalog for. */
  mayBeNew(names: readonly string[]): boolean {
    return names.some((name) => !this.absent.has(name));
  }

  /** A map that was read after this call began, or nothing. */
  async reload(missing: readonly string[] = []): Promise<TableMap | undefined> {
    if (performance.now() - this.failedAt < RETRY_MS) return undefined;
    const { used, max } = this.dialect.pool();
    const limits = {
      timeoutMs: used < max ? WAIT_MS.usually : WAIT_MS.inFullPool,
      signal: undefined,
    };
    const read = async (): Promise<TableMap | undefined> => {
      await this.enqueue(true);
      for (const name of missing) this.absent.set(name, true);
      return this.last;
    };
    return waitFor(
      read,
      () => {},
      limits,
      () => new Error(),
    ).catch(() => undefined);
  }

  /** Other programs change definitions without a word. */
  keepCurrent(): void {
    if (performance.now() < this.dueAt) return;
    this.dueAt = performance.now() + MAX_AGE.leastMs;
    this.enqueue(!this.map).catch(() => undefined);
  }

  private enqueue(withVersion: boolean): Promise<void> {
    if (this.queued) return this.queued;
    const next = this.reading.then(() => {
      if (withVersion) this.queued = undefined;
      return this.ambient.detached({ background: true }, () => this.read(withVersion));
    });
    this.reading = next.catch((error: Error) => {
      this.failedAt = performance.now();
      if (!this.dataSource.isInitialized) return;
      this.warnings.once(`The catalog cannot be read, so no table is known: ${error.message}`);
    });
    if (withVersion) this.queued = next;
    return next;
  }

  private async read(withVersion: boolean): Promise<void> {
    const { cache, changes, last } = this;
    const [version = null] = withVersion
      ? await cache.tokensOf([this.versionKey], VERSION_LIFE_MS).catch(() => [])
      : [this.version];
    const started = performance.now();
    const graph = await this.engine.readTableGraph({
      all: (query, options) => this.db.all(query, { ...options, standardMapping: true }),
    });
    const map = new TableMap(
      graph,
      this.dataSource.driver.database?.toLowerCase() ?? '',
      this.anySchema,
    );
    const ageMs = (performance.now() - started) * MAX_AGE.perMsOfReading;
    this.dueAt = performance.now() + Math.min(Math.max(ageMs, MAX_AGE.leastMs), MAX_AGE.mostMs);
    [this.last, this.version] = [map, version];
    if (changes === this.changes) this.map = map;
    await cache.invalidate(last?.outdatedBy(map) ?? [], this.ambient.current());
  }
}
