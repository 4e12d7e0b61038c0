import { isDate } from 'node:util/types';
import type { Client } from 'pg';
import { callersStep, wireValues } from '../connection/callers-step';
import type { Channel } from '../connection/channel';
import { BEGIN, LateBegin } from '../connection/late-begin';
import type { Step } from '../connection/protocol';
import { statusOf, type TransactionStatus } from '../connection/transaction-status';
import type { Wire } from '../connection/wire';
import { isPlainText } from '../text/statement-traits';
import { driverResult } from './orm-result';

export interface NativeQuery {
  readonly text: string;
  readonly values: unknown[] | undefined;
  /** A read whose text is likely to come again. */
  readonly reusable: boolean;
  /** The table, if it is one of the `KeyedWrites`. */
  readonly table?: string;
}

/** These must be the first of their transaction, or work in one that has failed. */
const CONTROL =
  /^\s*(begin|start|set\s+transaction|savepoint|release|commit|end|rollback|abort)\b[^;]*;?\s*$/i;

const MAY_CHANGE_SCHEMA = /\b(alter|drop|deallocate|discard)\s/i;
/** A kept read has taken its literal dates and times by the settings that it was parsed with. */
const MAY_CHANGE_TIMES = /\b(time\s*zone|datestyle|reset\s+all)\b/i;

/** pg sends it as Tandem would. */
const isPlain = (value: unknown): boolean =>
  typeof value === 'object'
    ? value === null || (isDate(value) && Math.abs(value.getTime()) < 8e15)
    : typeof value !== 'function' && typeof value !== 'symbol';

/** Nothing is on its way, and pg would ask for text as well, which it does not with its option `binary`. */
const fits = (channel: Channel, values: unknown[]): boolean =>
  channel.isIdle && !(channel.client as { binary?: boolean }).binary && values.every(isPlain);

/**
 * Answers as `client.query` does, and is that call wherever nothing is gained otherwise. A statement
 * is prepared only where a schema change cannot fail it, or where it can then run again unseen.
 */
export function nativeQuery(wire: Wire, query: NativeQuery, datesAsUtc: boolean): Promise<unknown> {
  const { text, values = [], reusable } = query;
  const { channel, borrowed, shared } = wire;
  const { behind } = channel.status;
  if (borrowed && behind) {
    return new Promise((resolve, reject) =>
      behind.push(() => {
        try {
          resolve(nativeQuery(wire, query, datesAsUtc));
        } catch (error) {
          const failure = error as Error;
          reject(failure);
        }
      }),
    );
  }

  const local = shared.local && !datesAsUtc;
  const prepare = reusable && wire.prepares && !wire.inTransaction && fits(channel, values);
  const asItIs = !prepare && !wire.hasPrelude && shared.local;
  if (!borrowed || !(asItIs || CONTROL.test(text))) {
    return send(wire, callersStep(wire, { text, values }, { local, prepare, native: true }));
  }

  if (text === BEGIN && channel.isIdle && !channel.inTransaction) {
    LateBegin.of(channel.client).hold();
    return Promise.resolve({ command: 'START', rowCount: null, rows: [], fields: [] });
  }
  const plain = Boolean(query.table) || isPlainText(text);
  // Even a read may call a function that changes the search path.
  if (!query.table) channel.status.witnessed = undefined;
  if (!plain && MAY_CHANGE_TIMES.test(text)) wire.cache.clear();
  if (!plain && MAY_CHANGE_SCHEMA.test(text)) {
    return channel.direct(text, query.values).finally(() => wire.invalidate());
  }
  // Without values pg uses the simple protocol, in which a syntax error would take the begin with it.
  const mayGain = plain && values.length > 0 && fits(channel, values);
  return (mayGain && sendSooner(wire, query, local)) || channel.direct(text, query.values);
}

/** With the begin that is held back, as a kept write, or both. Undefined if it can be neither. */
function sendSooner(wire: Wire, query: NativeQuery, local: boolean): Promise<unknown> | undefined {
  const { text, values = [], table } = query;
  const { client, status } = wire.channel;
  const late = status.open ? LateBegin.of(client) : undefined;
  const opens = !late || late.isHeld;
  const keeps = table && wire.prepares && (opens || status.witnessed === table);
  if (!keeps && !late?.isHeld) return undefined;

  const step = keeps
    ? wire.cache.write(text, table, wireValues(values, local))
    : callersStep(wire, { text, values }, { local, prepare: false, native: true });
  if (!late?.isHeld) return send(wire, step);
  late.take();
  wire.pendingBegin = BEGIN;
  return send(wire, step, keeps ? table : undefined);
}

/** It may take several round trips, between which pg would send what a runner has been given since. */
function send(wire: Wire, step: Step, witnessed?: string): Promise<unknown> {
  const { channel, shared } = wire;
  const { status } = channel;
  const behind = wire.borrowed ? (status.behind = []) : [];
  return wire.send([step], Infinity, 'native').then(
    (replies) => {
      if (witnessed) status.witnessed = witnessed;
      letThrough(status, behind);
      const results = replies.map((reply) => driverResult(reply, channel.client, shared.local));
      return results.length === 1 ? results[0] : results;
    },
    (error: unknown) => {
      // After pg's `query_timeout`, the begin is on the server, though no answer has said so.
      const owed = wire.borrowed && wire.pendingBegin === BEGIN && !channel.isLost;
      if (owed) LateBegin.of(channel.client).send();
      letThrough(status, behind);
      throw error;
    },
  );
}

function letThrough(status: TransactionStatus, behind: (() => void)[]): void {
  if (status.behind === behind) status.behind = undefined;
  while (behind.length > 0) behind.shift()!();
}

/** Before a client goes back to the pool: no statement that waits may follow one of the next holder's. */
export function sendWaiting(client: Client): void {
  const status = statusOf(client);
  const { behind } = status;
  if (!behind) return;
  letThrough(status, behind);
  status.behind ??= behind;
}
