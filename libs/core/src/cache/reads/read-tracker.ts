import { Inject, Injectable } from '@nestjs/common';
import type { DataSource } from 'typeorm';
import { TandemError } from '../../errors/tandem.errors';
import type { Context } from '../../runtime/ambient';
import type { Call, Observation, Observer } from '../../runtime/observer';
import { Observers } from '../../runtime/observers';
import { DATA_SOURCE } from '../../runtime/tokens';
import type { TableName, TableUse } from '../../sql-text/table-use';
import { type Load, loadOf, zip } from '../tags/dependencies';
import type { NamedTable } from '../tags/on-write';
import { TableCatalog } from '../tables/table-catalog';
import type { TableMap } from '../tables/table-map';
import { TaggedCache } from '../tags/tagged-cache';

const HAND_WRITTEN_SNAPSHOT = /\bisolation\s+level\s+(repeatable|serializable|snapshot)/i;

/** Notes what a loader reads, and holds each statement back until the tokens of its tables have been taken. */
@Injectable()
export class ReadTracker implements Observer {
  /** Transactions, or else loads, whose further statements will see the database as it was. */
  private readonly frozen = new WeakSet<object>();

  constructor(
    private readonly cache: TaggedCache,
    private readonly catalog: TableCatalog,
    @Inject(DATA_SOURCE) private readonly dataSource: DataSource,
    observers: Observers,
  ) {
    if (cache.enabled) observers.add(this);
  }

  started(call: Call, context: Context): Observation | undefined {
    const load = loadOf(context);
    if (!load || call.accessPath === 'cache' || call.name === 'findTenants') return undefined;
    let { scope } = context;
    while (scope?.parent) scope = scope.parent;
    if (scope) load.dependencies.scopes.add(scope);
    if (!this.catalog.active) return undefined;

    const use = this.catalog.useOf(call);
    if (load.seen)
      for (const tag of this.catalog.map?.read(use, context.tenant).tags ?? []) load.seen.add(tag);
    if (!load.tracked) return undefined;

    const ready = this.takeTables(load, use, context).then(() => {
      const transaction = context.scope?.transaction;
      if (transaction && !transaction.isolation.startsWith('READ')) this.frozen.add(transaction);
      if (HAND_WRITTEN_SNAPSHOT.test(call.text)) this.frozen.add(load.dependencies);
    });
    return { ready, sent() {}, end() {} };
  }

  keepCurrent(): void {
    this.catalog.keepCurrent();
  }

  async takeNamed(load: Load, tables: readonly NamedTable[], context: Context): Promise<void> {
    const reads = tables.map((table) => this.nameOf(table));
    const use = { reads, writes: [], calls: [], opaque: false, plain: true };
    const map = await this.takeTables(load, use, context);
    const absent = reads.find((table) => map?.missing([table], [], context.tenant).length);
    if (absent)
      throw new TandemError(
        `The cache is to follow the table ${absent.name}, which does not exist: correct its name in onWrite() or tables`,
      );
  }

  /** Never rejects: without its tokens, a value is just not stored. */
  async take({ dependencies }: Load, keys: readonly string[], { scope }: Context): Promise<void> {
    const fresh = keys.filter((key) => !dependencies.tokens.has(key));
    if (fresh.length === 0 || dependencies.unsure) return;
    try {
      if (!this.cache.reachable) throw new Error();
      dependencies.add(zip(fresh, await this.cache.tokensOf(fresh, dependencies.lifeMs)));
    } catch {
      dependencies.unsure = true;
    }
    if (this.frozen.has(dependencies) || (scope && this.frozen.has(scope.transaction)))
      dependencies.late = true;
  }

  private async takeTables(
    load: Load,
    use: TableUse,
    context: Context,
  ): Promise<TableMap | undefined> {
    const { cache, catalog } = this;
    const { dependencies } = load;
    dependencies.touched = true;
    if (dependencies.unsure) return undefined;
    let { map } = catalog;
    const missing = map?.missing([...use.reads, ...use.writes], use.calls, context.tenant) ?? [];
    if (!map || catalog.mayBeNew(missing)) map = await catalog.reload(missing);

    for (let tries = 0; map && tries < 3; tries++) {
      const { version } = catalog;
      const { tags, unknown } = map.read(use, context.tenant);
      await this.take(
        load,
        tags.map((tag) => cache.keyOf(tag)),
        context,
      );
      // After the tokens: a change of definitions that comes later removes one of them.
      const [now] = await cache.store!.read([catalog.versionKey]).catch(() => []);
      if (now === undefined) break;
      if (now === version && map === catalog.map) {
        if (!load.vouched) dependencies.unknown ??= unknown;
        return map;
      }
      map = now === catalog.version && catalog.map ? catalog.map : await catalog.reload();
    }
    dependencies.unsure = true;
    return undefined;
  }

  private nameOf(table: NamedTable): TableName {
    const path = typeof table === 'string' ? table : this.dataSource.getMetadata(table).tablePath;
    const parts = path.toLowerCase().split('.');
    return { schema: parts.at(-2), name: parts.at(-1)! };
  }
}
