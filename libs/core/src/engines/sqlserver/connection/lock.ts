import { createHash } from 'node:crypto';
import { DatabaseError, DeadlockError } from '../../../errors/database.errors';
import type { Channel } from './channel';

const TEXT = `declare @status int;
exec @status = sp_getapplock @Resource = @0, @LockMode = 'Exclusive', @LockOwner = 'Transaction', @LockTimeout = -1;
select @status as status`;

/** The procedure raises no error, but gives a status. */
export async function takeLock(channel: Channel, name: string): Promise<void> {
  // The server would cut a longer name, and so take two locks for one.
  const resource = name.length > 255 ? createHash('sha256').update(name).digest('hex') : name;
  const { sets } = await channel.query({ text: TEXT, values: [resource] }, 1);
  const status = sets[0]!.rows[0]![0] as number;
  if (status === -3) {
    throw new DeadlockError(
      `Waiting for the lock "${name}" was a deadlock: take locks in one order, or set retry: true`,
    );
  }
  if (status < 0) {
    throw new DatabaseError(
      `The lock "${name}" was refused with status ${status}: look it up under sp_getapplock`,
    );
  }
}
