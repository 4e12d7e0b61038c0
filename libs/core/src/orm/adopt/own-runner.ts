import type { Readable } from 'node:stream';
import type { Session, Statement } from '../../contract/dialect';
import type { Route, Router, RunnerClass } from '../../contract/native-orm';
import { TenantBypassError } from '../../errors/tenant.errors';
import type { Context } from '../../runtime/ambient';
import { andThen, attempt, type Soon } from '../../runtime/steps';
import { driverErrorOf } from '../shared/driver-errors';
import { listOf } from '../shared/joining-runner';
import type { OrmServices } from '../shared/orm-services';
import { recordStream } from '../shared/record-stream';
import { type Lending, type MirroredRunner, mirroredRunnerClass } from './own-transactions';

type Work = Parameters<Route>[1];

/** How TypeORM itself begins and ends transactions and savepoints. */
const CONTROL = /^((START|SET|SAVE) TRANSACTION|(RELEASE )?SAVEPOINT|COMMIT$|ROLLBACK)/;

/** TypeORM's own runner, with a connection of its own, whose statements the observers hear of. */
export function ownRunnerClass(
  Routed: RunnerClass,
  services: OrmServices,
): RunnerClass<MirroredRunner> {
  const { ambient, executor, observers, streams, options } = services;
  const { native } = executor.dialect;
  const { statementTimeoutMs: timeoutMs = 0, poolTimeoutMs = 0 } = options;

  return class extends mirroredRunnerClass(Routed, services) implements Router, Lending {
    private tenant = ambient.current().tenant;
    private used = false;

    get exposesConnection(): boolean {
      return this.tenantNow() === undefined;
    }

    /** It keeps the tenant in which it was made or first used, since its connection has state. */
    tenantNow(): string | undefined {
      const { tenant } = ambient.current();
      if (!this.used) this.tenant ??= tenant;
      this.used = true;
      if (tenant !== undefined && tenant !== this.tenant) throw new TenantBypassError(tenant);
      return this.tenant;
    }

    borrow(): Session | undefined {
      return native.borrow(this, { tenant: this.tenant, replica: false });
    }

    connected(waitedMs: number): void {
      observers.noticed({ kind: 'waitedForPool', ms: waitedMs }, ambient.current());
    }

    readonly route: Route = (statement, work) =>
      attempt(() => this.send(statement, work), undefined).catch(asDriverError);

    private send(statement: Statement, work: Work): Promise<unknown> {
      const { text } = statement;
      const { mirror } = this;
      const context = this.contextFor(text);
      const { scope } = context;
      const session = (): Soon<Session> =>
        this.borrow() ??
        executor.connect(
          context,
          context.signal,
          this.getReplicationMode() === 'slave',
          poolTimeoutMs,
        );
      const take = scope ? (): Soon<Session> => mirror!.inTurn(scope, session) : session;
      if (this.controlling > 0 && CONTROL.test(text))
        return andThen(take(), (taken) => this.sendControl(taken, work)) as Promise<unknown>;
      const call = { accessPath: 'orm', text, statements: [statement], timeoutMs } as const;
      return executor.run(call, work, { context, take });
    }

    override async stream(
      text: string,
      parameters?: never,
      onEnd?: () => void,
      onError?: () => void,
    ): Promise<never> {
      const context = this.contextFor(text);
      const statement = { text, values: listOf(parameters) };
      const call = { accessPath: 'orm', text, statements: [statement] } as const;
      // The cache must hear of a loader's read before it is sent, and of a write at its commit.
      const followed = context.load !== undefined || observers.atCommit(call, context).length > 0;
      // Even a caller without settings must have those of an earlier one in its transaction reset.
      if (followed || context.tenant !== undefined || ambient.settings() || !native.zoneIsDrivers) {
        const batches = ambient.run(context, () => streams.open(statement, 'orm', { timeoutMs }));
        return recordStream(batches, (column) => native.parserOf(column), onEnd, onError);
      }
      const stream = (await super.stream(text, parameters, onEnd, onError)) as Readable;
      const observation = observers.started(call, context);
      stream.once('close', () => observation.end(stream.errored ?? undefined));
      return stream as never;
    }

    private contextFor(text: string): Context {
      const context = ambient.current();
      const [scope, tenant] = [this.mirror?.scopeFor(context), this.tenantNow()];
      if (scope === context.scope && tenant === context.tenant) return context;
      const beside =
        context.scope?.isOpen &&
        !context.foreign &&
        scope?.transaction !== context.scope.transaction;
      if (beside && !CONTROL.test(text)) observers.noticed({ kind: 'bypassed', text }, context);
      return { ...context, scope, tenant };
    }

    private sendControl(session: Session, work: Work): Promise<unknown> {
      return attempt(work, session).then(
        (result) => {
          this.commitRefused = (result as { command?: string }).command === 'ROLLBACK';
          session.release();
          return result;
        },
        (error: unknown) => {
          session.release();
          throw error;
        },
      );
    }
  };
}

function asDriverError(error: unknown): never {
  throw driverErrorOf(error);
}
