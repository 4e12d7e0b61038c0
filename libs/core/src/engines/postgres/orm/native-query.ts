import { isDate } from 'node:util/types';
import type { Client } from 'pg';
import { callersStep } from '../connection/callers-step';
import { BEGIN, LateBegin } from '../connection/late-begin';
import type { Reply } from '../connection/protocol';
import type { Wire } from '../connection/wire';
import { isPlainText } from '../text/statement-traits';
import { LOCAL_TYPES } from '../values/local-time';
import { recordsOf } from './orm-result';

export interface NativeQuery {
  readonly text: string;
  readonly values: unknown[] | undefined;
  /** A read whose text is likely to come again. */
  readonly reusable: boolean;
}

/** These must be the first of their transaction, or work in one that has failed. */
const CONTROL =
  /^\s*(begin|start|set\s+transaction|savepoint|release|commit|end|rollback|abort)\b[^;]*;?\s*$/i;

const MAY_CHANGE_SCHEMA = /\b(alter|drop|deallocate|discard)\s/i;

/** pg sends it as Tandem would. */
const isPlain = (value: unknown): boolean =>
  typeof value === 'object'
    ? value === null || (isDate(value) && Math.abs(value.getTime()) < 8e15)
    : typeof value !== 'function' && typeof value !== 'symbol';

/**
 * Answers as `client.query` does, and is that call wherever nothing has to travel with it. Only a
 * read outside a transaction is prepared: only there can it run again, unseen, after a schema change.
 */
export function nativeQuery(wire: Wire, query: NativeQuery, datesAsUtc: boolean): Promise<unknown> {
  const { text, values = [], reusable } = query;
  const { channel, borrowed, shared } = wire;
  const prepare = reusable && wire.prepares && !wire.inTransaction && values.every(isPlain);
  const asItIs = !prepare && !wire.hasPrelude && shared.local;
  const local = shared.local && !datesAsUtc;
  if (!borrowed || !(asItIs || CONTROL.test(text))) return throughWire(wire, query, prepare, local);

  if (text === BEGIN && LateBegin.of(channel.client).hold()) {
    return Promise.resolve({ command: 'START', rowCount: null, rows: [], fields: [] });
  }
  if (values.length === 0 && MAY_CHANGE_SCHEMA.test(text)) {
    return channel.direct(text, query.values).finally(() => wire.invalidate());
  }
  // Without values pg uses the simple protocol, in which a syntax error would take the begin with it.
  const late = asItIs && values.length > 0 && wire.inTransaction && LateBegin.of(channel.client);
  if (!late || !late.isHeld || !values.every(isPlain) || !isPlainText(text)) {
    return channel.direct(text, query.values);
  }
  late.take();
  wire.pendingBegin = BEGIN;
  return throughWire(wire, query, false, local).catch((error: unknown) => {
    if (wire.pendingBegin !== undefined) late.send();
    throw error;
  });
}

async function throughWire(
  wire: Wire,
  { text, values }: NativeQuery,
  prepare: boolean,
  local: boolean,
): Promise<unknown> {
  const step = callersStep(wire, { text, values: values ?? [] }, { local, prepare, native: true });
  const replies = await wire.send([step], Infinity, 'native');
  const results = replies.map((reply) => resultOf(reply, wire.channel.client, wire.shared.local));
  return results.length === 1 ? results[0] : results;
}

function resultOf(
  { columns, rows, affected, tag = '' }: Reply,
  client: Client,
  local: boolean,
): object {
  const parserOf = client.getTypeParser.bind(client) as (oid: number) => (text: string) => unknown;
  const parsers = columns.map(({ oid, parse }) =>
    !local && LOCAL_TYPES.has(oid) ? parse! : parserOf(oid),
  );
  return {
    command: /^\w+/.exec(tag)?.[0] ?? null,
    rowCount: /\d$/.test(tag) ? affected : null,
    rows: recordsOf(columns, rows, parsers),
    fields: columns.map(({ name, oid }) => ({ name, dataTypeID: oid })),
  };
}
