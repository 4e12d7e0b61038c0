import { Injectable } from '@nestjs/common';
import {
  BulkService,
  CreateTandemOutbox,
  DomainEvents,
  OnDomainEvent,
  RollbackOnlyError,
  sql,
  TransactionRequiredError,
} from '../../../src';
import { boom, Task, useAdopted } from '../../support/adopted';
import { describeEngines } from '../../support/engines';
import { eventually } from '../../support/eventually';

class Done {
  constructor(readonly name: string) {}
}

@Injectable()
class Listener {
  readonly heard: string[] = [];

  @OnDomainEvent(Done)
  hear({ name }: Done) {
    this.heard.push(name);
  }
}

describeEngines("Under adopt, Tandem's services in TypeORM's transaction", (on) => {
  const host = useAdopted(on, {
    tandem: { outbox: true },
    orm: { migrations: [CreateTandemOutbox], migrationsRun: true },
    providers: [Listener],
  });
  const { add, titles } = host;
  const after: string[] = [];
  const raise = (name: string) => {
    host.app.get(DomainEvents).raise(new Done(name));
    host.transactions.afterCommit(() => after.push(name));
  };
  async function expectTold(names: string[]) {
    const { heard } = host.app.get(Listener);
    await eventually(
      async () =>
        (await host.db.scalar(sql`select cast(count(*) as int) from tandem_outbox`)) === 0,
    );
    expect([heard.splice(0).sort(), after.splice(0)]).toEqual([names, names]);
  }

  it.each([true, false])('share its outcome (commit: %s)', async (commit) => {
    const outcome = host.dataSource.transaction(async (manager) => {
      await manager.save(Task, { title: 'a' });
      await add('b');
      await host.app.get(BulkService).insert(Task, [{ title: 'c' }]);
      await host.transactions.run(() => host.old.tasks.save({ title: 'd' }));
      raise('e');
      expect([await manager.count(Task), await titles(), after]).toEqual([
        4,
        ['a', 'b', 'c', 'd'],
        [],
      ]);
      if (!commit) throw boom;
    });
    expect(await outcome.catch((error) => error)).toBe(commit ? undefined : boom);
    expect(host.transactions.isActive).toBe(false);
    expect(await titles()).toEqual(commit ? ['a', 'b', 'c', 'd'] : []);
    await expectTold(commit ? ['e'] : []);
  });

  it('leave outside it the ORM code that ignores its manager', async () => {
    const work = async () => {
      await host.old.tasks.save({ title: 'a' });
      await host.dataSource.transaction(() => add('b'));
      await add('c');
      throw boom;
    };
    await expect(host.dataSource.transaction(work)).rejects.toBe(boom);
    expect(await titles()).toEqual(['a', 'b']);
  });

  it('join it with an isolation level, and never a runner that was only started', async () => {
    const failing = host.dataSource.transaction('READ COMMITTED', async () => {
      await add('a');
      throw boom;
    });
    await expect(failing).rejects.toBe(boom);

    const runner = host.dataSource.createQueryRunner();
    await runner.startTransaction(undefined);
    await Promise.all([runner.manager.save(Task, { title: 'b' }), add('c')]);
    await runner.rollbackTransaction();
    await runner.release();
    expect(await titles()).toEqual(['c']);
  });

  it('keep concurrent transactions, and their callers, apart', async () => {
    const attempts = ['a', 'b', 'c', 'd'].map((title) =>
      host.dataSource.transaction(async () => {
        await add(title);
        if (title < 'c') throw boom;
      }),
    );
    await Promise.allSettled([...attempts, add('e')]);
    expect(await titles()).toEqual(['c', 'd', 'e']);
  });

  it("forget what TypeORM's savepoint rolls back", async () => {
    await host.dataSource.transaction(async (manager) => {
      await add('a');
      raise('kept');
      const failing = manager.transaction(async () => {
        raise('dropped');
        await add('b');
        await add('a');
      });
      await expect(failing).rejects.toThrow();
      await manager.transaction(async () => raise('nested'));
    });
    expect(await titles()).toEqual(['a']);
    await expectTold(['kept', 'nested']);
  });

  it("take the manager's statements into a nested block", async () => {
    await host.dataSource.transaction(async (manager) => {
      await manager.insert(Task, { title: 'a' });
      const block = async () => {
        await manager.insert(Task, { title: 'b' });
        throw boom;
      };
      await expect(host.transactions.run(block, { propagation: 'nested' })).rejects.toBe(boom);
    });
    expect(await titles()).toEqual(['a']);
  });

  it('refuse the commit after a failure of theirs was swallowed', async () => {
    const work = async () => {
      await add('a');
      raise('never');
      await add('a').catch(() => {});
    };
    await expect(host.dataSource.transaction(work)).rejects.toThrow(RollbackOnlyError);
    expect(await titles()).toEqual([]);
    await expectTold([]);
  });

  it('run afterCommit only if the server really committed', async () => {
    await host.dataSource.transaction(async (manager) => {
      await manager.insert(Task, { title: 'a' });
      host.transactions.afterCommit(() => after.push('a'));
      await manager.insert(Task, { title: 'a' }).catch(() => {});
    });
    expect(after.splice(0)).toEqual(await titles());
  });

  it('undo the statements that were waiting when it failed', async () => {
    const work = (manager: any) =>
      Promise.all(
        [...'abcd']
          .map((title) => manager.query(`insert into tasks (title) values ('${title}')`))
          .concat(add('e').then(() => Promise.reject(boom))),
      );
    await expect(host.dataSource.transaction(work)).rejects.toBe(boom);
    expect(await titles()).toEqual([]);
  });

  it('can be used by a subscriber after the commit', async () => {
    let seen: unknown;
    host.subscribe({ afterTransactionCommit: async () => void (seen ??= await titles()) });
    await host.dataSource.transaction(() => add('a'));
    expect(seen).toEqual(['a']);
  });

  it.each([true, false])('join a query runner (commit: %s)', async (commit) => {
    const runner = host.dataSource.createQueryRunner();
    await expect(host.transactions.join(runner, titles)).rejects.toThrow(TransactionRequiredError);
    await runner.startTransaction();
    await host.transactions.join(runner, async () => {
      await add('a');
      await host.old.tasks.save({ title: 'b' });
      await runner.manager.save(Task, { title: 'c' });
      raise('joined');
    });
    await (commit ? runner.commitTransaction() : runner.rollbackTransaction());
    await runner.release();
    expect(await titles()).toEqual(commit ? ['a', 'b', 'c'] : []);
    await expectTold(commit ? ['joined'] : []);
  });
});
