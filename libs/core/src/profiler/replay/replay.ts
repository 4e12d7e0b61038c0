import { DatabaseError } from '../../errors/database.errors';
import { describeError } from '../describe-error';
import type { RecordedCall } from '../record/profile';
import { Refusal } from '../refusal';
import type { Services } from '../services';

/** Runs work with the call's tenant and settings, outside its transaction, traces and profiles. */
export async function replay<T>(
  { tenant, settings }: RecordedCall,
  { ambient }: Services,
  showValues: boolean,
  work: () => Promise<T>,
): Promise<T> {
  try {
    return await ambient.detached({ tenant, settings, background: true }, work);
  } catch (error) {
    const isServers = error instanceof DatabaseError || 'driverError' in Object(error);
    if (!isServers) throw error;
    throw new Refusal(
      `The server answered with ${describeError(error, showValues)}. The statement runs here by itself, without the temporary tables and uncommitted work of its request: if it needs those, try it in a SQL console.`,
    );
  }
}
