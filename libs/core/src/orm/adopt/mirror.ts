import type { Session } from '../../contract/dialect';
import type { Isolation } from '../../contract/isolation';
import { TenantBypassError } from '../../errors/tenant.errors';
import { TransactionEndedError } from '../../errors/transaction.errors';
import type { Context } from '../../runtime/ambient';
import { Scope } from '../../runtime/scope';
import { andThen, isPending, type Soon } from '../../runtime/steps';
import { Transaction } from '../../runtime/transaction';
import type { OrmServices } from '../shared/orm-services';

export type Outcome = 'committed' | 'rolledBack' | 'unknown';

const NO_LIMITS = { timeoutMs: 0, signal: undefined };

/**
 * A transaction that TypeORM's own runner begins and ends, as a scope that Tandem's services can
 * join. The runner's statements take turns with theirs, and follow no other rule of Tandem's.
 */
export class Mirror {
  readonly scope: Scope;
  /** For each open savepoint, how to forget what was deferred since. */
  private readonly marks: (() => void)[] = [];
  private readonly context: Context;
  private readonly since = performance.now();
  private abandoned = false;
  private finish: (failure?: Error) => void = () => {};

  constructor(
    private readonly services: OrmServices,
    session: Session,
    private readonly tenant: string | undefined,
    isolation: Isolation | undefined,
    owner: { readonly data: object },
  ) {
    this.scope = new Scope(new Transaction(session, isolation ?? 'READ COMMITTED', false, owner));
    this.context = services.ambient.current();
    const ended = new Promise<void>((resolve, reject) => {
      this.finish = (failure) => (failure ? reject(failure) : resolve());
    });
    services.observers
      .around({ kind: 'transaction', attempt: 1 }, this.context, () => ended)
      .catch(() => undefined);
  }

  /** The scope of a statement from this context: a nested block's own, or else the transaction's. */
  scopeFor({ scope }: Context): Scope | undefined {
    if (scope?.isOpen && scope.isWithin(this.scope)) return scope;
    return this.scope.isOpen ? this.scope : undefined;
  }

  within<T>(work: () => T): T {
    const { ambient } = this.services;
    const context = ambient.current();
    if (context.tenant !== undefined && context.tenant !== this.tenant)
      throw new TenantBypassError(context.tenant);
    const scope = this.scopeFor(context) ?? this.scope;
    return ambient.run({ scope, tenant: this.tenant }, work);
  }

  /** Gives the session when it is the statement's turn. Releasing it ends the turn. */
  inTurn(scope: Scope, take: () => Soon<Session>): Soon<Session> {
    const leave = (error: unknown): never => {
      scope.leave();
      throw error;
    };
    const lend = (session: Session): Session => {
      const release = session.release.bind(session);
      session.release = () => (release(), scope.leave());
      return session;
    };
    return andThen(scope.enter(NO_LIMITS), () => {
      try {
        if (this.abandoned)
          throw new TransactionEndedError(
            'The transaction ended while a statement waited for a nested block in it: await that block first',
          );
        const taken = take();
        return isPending(taken) ? taken.then(lend, leave) : lend(taken);
      } catch (error) {
        return leave(error);
      }
    });
  }

  savepointSet(): void {
    this.marks.push(this.scopeFor(this.services.ambient.current())?.mark() ?? (() => {}));
  }

  savepointEnded(rolledBack: boolean): void {
    const forget = this.marks.pop();
    if (rolledBack) forget?.();
  }

  beforeCommit(): Soon<void> {
    const { scope } = this;
    const stored = scope.hasCollected ? this.within(() => scope.store()) : undefined;
    return andThen(stored, () => scope.seal());
  }

  /** What was sent before the rollback runs before it, as in the driver's own queue. */
  async beforeRollback(): Promise<void> {
    const { scope } = this;
    if (!scope.isOpen) return;
    this.abandoned = scope.nestedBlocks > 0;
    if (!this.abandoned) await scope.enter(NO_LIMITS);
    scope.end();
    if (this.abandoned) await scope.transaction.idle();
    else scope.leave();
  }

  end(outcome: Outcome): Soon<void> {
    const { scope, services, tenant } = this;
    this.abandoned ||= scope.isOpen;
    scope.end();
    scope.transaction.session.release();
    this.finish(outcome === 'committed' ? undefined : ROLLED_BACK);
    services.observers.noticed(
      { kind: 'heldConnection', ms: performance.now() - this.since },
      this.context,
    );
    if (outcome === 'rolledBack' || !scope.hasCollected) return;
    return services.ambient.run({ tenant }, () =>
      services.executor.blocks.tell(scope, outcome === 'committed' ? 'afterCommit' : 'inDoubt'),
    );
  }
}

class RolledBack extends Error {}
const ROLLED_BACK = new RolledBack();
