import type { BeforeQueryEvent, DataSource, EntitySubscriberInterface, QueryRunner } from 'typeorm';
import { TenantBypassError } from '../../errors/tenant.errors';
import type { Context } from '../../runtime/ambient';
import type { Call, Observer } from '../../runtime/observer';
import type { OrmServices } from './orm-services';

/** Marks the runners that an adopted data source makes. */
export const ADOPTED = Symbol('adopted');

export const isAdopted = (runner: QueryRunner): boolean => ADOPTED in runner;

/** Whether the application has any of its own. */
export const hasSubscribers = ({ subscribers }: DataSource): boolean =>
  subscribers.some((subscriber) => !(subscriber instanceof BypassWatch));

/** Hears of statements that run beside the transaction or the tenant that they stand in. */
export class BypassWatch implements EntitySubscriberInterface, Observer {
  constructor(private readonly services: OrmServices) {}

  /** A statement of TypeORM's that does not go through Tandem. */
  beforeQuery({ query, queryRunner }: BeforeQueryEvent): void {
    if (isAdopted(queryRunner)) return;
    const context = this.services.ambient.current();
    if (context.tenant !== undefined) throw new TenantBypassError(context.tenant);
    if (context.scope?.isOpen && !context.foreign) this.report(query, context);
  }

  /** Without `adopt`, a call of Tandem's inside `dataSource.transaction()`. */
  started({ accessPath, text }: Call, context: Context): undefined {
    const beside = context.foreign?.isTransactionActive && !this.services.options.adopt;
    if (beside && accessPath !== 'cache') this.report(text, context);
  }

  private report(text: string, context: Context): void {
    this.services.observers.noticed({ kind: 'bypassed', text }, context);
  }
}
