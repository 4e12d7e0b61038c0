import { Injectable } from '@nestjs/common';
import type { EntityTarget, ObjectLiteral } from 'typeorm';
import type { BulkAction } from '../contract/bulk-plan';
import type { Session } from '../contract/dialect';
import { InvalidQueryError } from '../errors/tandem.errors';
import { dataSourceOf } from '../peers/typeorm-versions';
import { Executor } from '../runtime/executor';
import { Transactions } from '../runtime/transactions';
import { batches } from './batches';
import { type BulkGroup, groupsOf } from './bulk-groups';
import type {
  BulkKeyOptions,
  BulkOptions,
  BulkResult,
  BulkReturning,
  BulkRows,
  BulkUpdateOptions,
  PropertyPath,
} from './bulk-options';
import { BulkTarget } from './bulk-target';
import { mergeDuplicates } from './merge-duplicates';
import { ReturnedRows } from './returned-rows';

const BATCH_SIZE = 10_000;

/**
 * Writes many rows by the engine's own load, in flat memory. Each call joins the ambient
 * transaction or starts one, and gives the number of rows written, or what `returning` names.
 * Listeners, subscribers and cascades do not run.
 *
 * @example
 * await bulk.upsert(Product, readPriceList(file), { keys: ['sku'] });
 */
@Injectable()
export class BulkService {
  /** @internal */
  constructor(
    private readonly executor: Executor,
    private readonly transactions: Transactions,
  ) {}

  /**
   * Adds rows. An absent property takes its column's default.
   *
   * @example
   * await bulk.insert(Product, [{ name: 'Chai', price: '18.00' }]); // 1
   * await bulk.insert(Product, products, { returning: ['id'] }); // [{ id: 2 }, { id: 3 }]
   */
  insert<Entity extends ObjectLiteral, Path extends PropertyPath<Entity> = never>(
    entity: EntityTarget<Entity>,
    rows: NoInfer<BulkRows<Entity>>,
    options?: BulkOptions & BulkReturning<Path>,
  ): Promise<NoInfer<BulkResult<Entity, Path>>> {
    return this.load('insert', entity, rows, options);
  }

  /**
   * Changes the properties that each row has, in the row with its key, and raises its version.
   *
   * @example
   * await bulk.update(Product, [{ id: 1, price: '19.00' }]);
   */
  update<Entity extends ObjectLiteral, Path extends PropertyPath<Entity> = never>(
    entity: EntityTarget<Entity>,
    rows: NoInfer<BulkRows<Entity>>,
    options?: NoInfer<BulkUpdateOptions<Entity>> & BulkReturning<Path>,
  ): Promise<NoInfer<BulkResult<Entity, Path, null>>> {
    return this.load('update', entity, rows, options);
  }

  /**
   * Updates the rows whose key exists, and inserts the others. A soft-deleted row is restored.
   *
   * @example
   * await bulk.upsert(Product, products, { keys: ['sku'], updates: ['price'] });
   */
  upsert<Entity extends ObjectLiteral, Path extends PropertyPath<Entity> = never>(
    entity: EntityTarget<Entity>,
    rows: NoInfer<BulkRows<Entity>>,
    options?: NoInfer<BulkUpdateOptions<Entity>> & BulkReturning<Path>,
  ): Promise<NoInfer<BulkResult<Entity, Path>>> {
    return this.load('upsert', entity, rows, options);
  }

  /**
   * Deletes the rows with these keys for good, even where the entity has a delete date.
   *
   * @example
   * await bulk.delete(Product, [{ id: 1 }, { id: 2 }]);
   */
  delete<Entity extends ObjectLiteral, Path extends PropertyPath<Entity> = never>(
    entity: EntityTarget<Entity>,
    rows: NoInfer<BulkRows<Entity>>,
    options?: NoInfer<BulkKeyOptions<Entity>> & BulkReturning<Path>,
  ): Promise<NoInfer<BulkResult<Entity, Path, null>>> {
    return this.load('delete', entity, rows, options);
  }

  private async load<Result>(
    action: BulkAction,
    entity: EntityTarget<ObjectLiteral>,
    rows: Iterable<unknown> | AsyncIterable<unknown>,
    options: BulkUpdateOptions<ObjectLiteral> & BulkReturning<string> = {},
  ): Promise<Result> {
    const { batchSize = BATCH_SIZE, name, signal, timeoutMs } = options;
    if (!Number.isInteger(batchSize) || batchSize < 1) {
      throw new InvalidQueryError(
        'batchSize must be a whole number above 0: leave it out for 10,000',
      );
    }
    if (
      typeof rows !== 'object' ||
      !rows ||
      !(Symbol.iterator in rows || Symbol.asyncIterator in rows)
    ) {
      throw new InvalidQueryError(
        `A bulk ${action} takes an array or another iterable of rows: put a single row in []`,
      );
    }
    const dataSource = dataSourceOf(this.transactions.manager);
    const metadata = dataSource.getMetadata(entity);
    const target = new BulkTarget(action, metadata, options);
    const text = `${action} ${PREPOSITIONS[action]}${metadata.tableName}`;
    const bulk = { action, entity: metadata };
    const call = { accessPath: 'bulk', text, bulk, name, signal, timeoutMs } as const;

    const returned =
      options.returning && new ReturnedRows(target, options.returning, dataSource.driver);
    const write = (session: Session, group: BulkGroup): Promise<number> =>
      session.bulk(returned?.planOf(group) ?? group.plan, group.values);

    return this.transactions.run(async () => {
      let written = 0;
      // Rows are pulled between the connection's calls, so that their source may query too.
      for await (const batch of batches(rows, batchSize, (row, at) => target.read(row, at))) {
        let groups: BulkGroup[] = [];
        written += await this.executor.run(call, async (session) => {
          groups = (await mergeDuplicates(target, batch, session)).flatMap(groupsOf);
          return write(session, groups[0]!);
        });
        for (const group of groups.slice(1)) {
          written += await this.executor.run(call, (session) => write(session, group));
        }
        returned?.add(batch);
      }
      return (returned?.rows ?? written) as Result;
    });
  }
}

const PREPOSITIONS = { insert: 'into ', update: '', upsert: 'into ', delete: 'from ' };
