import { isMap, isSet } from 'node:util/types';
import type { Statement } from '../../../contract/dialect';
import type { Settings } from '../../../contract/settings';
import { InvalidQueryError } from '../../../errors/tandem.errors';
import { PLAIN, traitsOf } from '../text/statement-traits';
import { withLocalDates } from '../values/local-time';
import { toWire, type WireValue } from '../values/parameter-text';
import type { Channel } from './channel';
import { withinParameterLimit } from './inline-parameters';
import { needsTypes } from './parameter-types';
import { type Step, unnamed } from './protocol';
import type { StatementCache } from './statement-cache';

/** As much of a `Wire` as a step depends on. */
interface Sender {
  readonly cache: StatementCache;
  readonly channel: Pick<Channel, 'spoiled' | 'status'>;
  readonly shared: { readonly local: boolean };
  readonly tenant: string | undefined;
  readonly settings: Settings | undefined;
  redirected: boolean;
}

interface StepOptions {
  /** A `Date` is written in the process's zone. */
  readonly local?: boolean;
  readonly prepare?: boolean;
  /** The application's own statement under `adopt`, whose text and values go as pg would send them. */
  readonly native?: boolean;
}

/** A caller's statement, prepared where that is safe. */
export function callersStep(wire: Sender, statement: Statement, options: StepOptions = {}): Step {
  const { local = wire.shared.local, prepare = true, native = false } = options;
  const { tenant, settings } = wire;
  const personal = settings !== undefined && settings.size > 0;
  const fitted = withinParameterLimit(statement, local, native);
  const { text, values } = fitted;
  // With a role, `$user` in the search path may mean another schema.
  const prepared =
    prepare && !wire.redirected && !(personal && settings.has('role'))
      ? wire.cache.get(text, values.length, tenant, personal)
      : unnamed(text, traitsOf(text));
  const { traits } = prepared;

  if (traits.listens && !native) {
    throw new InvalidQueryError(
      "LISTEN needs a connection of its own, and Tandem's go back to the pool: take pg's client with dataSource.createQueryRunner().connect(), listen on that, and handle its 'notification' event",
    );
  }
  if (traits.outlivesTransaction && (tenant !== undefined || personal)) {
    const lost = tenant === undefined ? 'the settings of the option session' : 'its tenant';
    throw new InvalidQueryError(
      `A script cannot commit or roll back: it would leave ${lost}. Use transactions.run instead`,
    );
  }
  if (!native && values.some(isCollection)) {
    throw new InvalidQueryError(
      'A Map or a Set would be sent as {}: pass an array or an object, or use sql.list()',
    );
  }
  if (traits.redirects) wire.redirected = true;
  if (traits !== PLAIN) wire.channel.status.witnessed = undefined;
  if (traits.leavesState) wire.channel.spoiled = true;
  if (!native && needsTypes(fitted, local)) return { prepared, given: values };
  return { prepared, values: wireValues(values, local) };
}

export const wireValues = (values: readonly unknown[], local: boolean): WireValue[] =>
  values.map((value) => toWire(local && typeof value === 'object' ? withLocalDates(value) : value));

const isCollection = (value: unknown): boolean =>
  typeof value === 'object' && (isSet(value) || isMap(value));
