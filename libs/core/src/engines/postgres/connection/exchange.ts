import type { Connection, FieldDef, Submittable } from 'pg';
import { InvalidQueryError, TooManyRowsError } from '../../../errors/tandem.errors';
import type { PostgresColumn } from '../values/column-registry';
import { lastInteger } from '../values/value-types';
import { Messages } from './messages';
import { isServerError } from './postgres-errors';
import type { Prepared, Protocol, Reply, Row, Step } from './protocol';
import { type RowSink, SocketTap } from './socket-tap';

const NO_COLUMNS: readonly PostgresColumn[] = [];

export interface Request {
  /** Text is a script for the simple protocol. */
  readonly steps: readonly Step[] | string;
  readonly maxRows: number;
  /** Where the steps are those of several calls. */
  readonly parts?: Parts;
  readonly closeStatements?: readonly string[];
  readonly closePortals?: readonly string[];
}

export interface Parts {
  /** Whether the server is to send what it has after this step, which ends a call. */
  flushesAfter(step: number): boolean;
  maxRowsOf(step: number): number;
  /** After each reply, until something fails. */
  progressed(replies: readonly Reply[]): void;
}

export interface Listener {
  /** The rest of the result is of no use. */
  overflowed(): void;
  /** Called once. Unless `inSync`, the connection is lost or in an unknown state. */
  finished(replies: Reply[], failure: Error | undefined, inSync: boolean): void;
}

/** One round trip: every step goes out in one write with one Sync, and rows come back as text. */
export class Exchange implements Submittable, RowSink {
  /** Set by pg when `query_timeout` is configured; calling it stops that timer. */
  callback?: () => void;
  private readonly replies: Reply[] = [];
  private rows: Row[] = [];
  private fields: readonly FieldDef[] | undefined;
  private failure: Error | undefined;
  private maxRows: number;
  private done = false;
  /** Nothing with a result comes before a step that has a witness. */
  private witnessDue = false;
  private tap: SocketTap | undefined;
  private stopListening: (() => void) | undefined;

  constructor(
    private readonly request: Request,
    private readonly listener: Listener,
  ) {
    this.maxRows = request.parts?.maxRowsOf(0) ?? request.maxRows;
  }

  submit(connection: Connection): void {
    const protocol = connection as unknown as Protocol;
    const { steps, parts, closeStatements, closePortals } = this.request;
    (this.tap = SocketTap.of(protocol)).sink = this;
    const out = new Messages();
    // First, because after an error the server skips all up to the Sync.
    closeStatements?.forEach((name) => out.close('S', name));
    closePortals?.forEach((name) => out.close('P', name));
    if (typeof steps === 'string') {
      out.query(steps);
    } else {
      for (let at = 0; at < steps.length && !this.failure; at++) {
        this.write(protocol, out, steps[at]!);
        if (parts?.flushesAfter(at)) out.flush();
      }
      out.sync();
    }
    send(protocol, out);
  }

  private write(protocol: Protocol, out: Messages, step: Step): void {
    const { prepared, witness, values = [], portal = '', rows = 0, copy, describe } = step;
    if (describe) return this.writeDescribe(protocol, out, prepared!);
    if (prepared) {
      parse(out, prepared);
      out.bind(portal, prepared.name, values);
      if (witness) {
        parse(out, witness);
        out.describe('S', witness.name);
        this.witnessDue = true;
      }
      if (!prepared.columns) out.describe('P', portal);
    }
    out.execute(portal, rows);
    if (!copy) return;
    send(protocol, out);
    this.writeCopy(protocol, copy);
  }

  /** pg hands a query no word of its parameters, so that is taken from the connection. */
  private writeDescribe(protocol: Protocol, out: Messages, prepared: Prepared): void {
    const described = ({ dataTypeIDs }: { dataTypeIDs: number[] }): void => {
      this.reply('', 0);
      // pg reads an OID with a sign.
      Object.assign(this.replies.at(-1)!, { parameters: dataTypeIDs.map((oid) => oid >>> 0) });
    };
    protocol.once('parameterDescription', described);
    this.stopListening = () => protocol.off('parameterDescription', described);
    out.parse(prepared.name, prepared.text);
    out.describe('S', '');
  }

  /** Each chunk leaves as it is made, so that the server loads one while the next is encoded. */
  private writeCopy(protocol: Protocol, chunks: Iterable<Buffer>): void {
    try {
      for (const chunk of chunks) protocol.sendCopyFromChunk(chunk);
      protocol.endCopyFrom();
    } catch (error) {
      this.failure = error as Error;
      protocol.sendCopyFail('a row could not be encoded');
    }
  }

  handleRowDescription({ fields }: { fields: FieldDef[] }): void {
    if (this.witnessDue) this.witnessDue = false;
    else this.fields = fields;
  }

  handleDataRow({ fields }: { fields: Row }): void {
    this.row(fields);
  }

  row(cells: Row): void {
    if (this.failure || this.rows.push(cells) <= this.maxRows) return;
    // Not a limit on Execute, which would keep the server from using a parallel plan.
    this.failure = new TooManyRowsError(this.maxRows);
    this.rows = [];
    this.listener.overflowed();
  }

  handleCommandComplete({ text }: { text: string }): void {
    this.completed(text);
  }

  completed(tag: string): void {
    this.reply(tag, lastInteger(tag));
  }

  handleEmptyQuery(): void {
    this.reply('', 0);
  }

  handlePortalSuspended(): void {
    this.reply(undefined, 0);
  }

  private reply(tag: string | undefined, affected: number): void {
    this.replies.push({ columns: NO_COLUMNS, rows: this.rows, affected, fields: this.fields, tag });
    this.rows = [];
    this.fields = undefined;
    const { parts } = this.request;
    if (!parts || this.failure) return;
    this.maxRows = parts.maxRowsOf(this.replies.length);
    parts.progressed(this.replies);
  }

  handleCopyInResponse(protocol: Protocol): void {
    const { steps } = this.request;
    if (typeof steps !== 'string' && steps[this.replies.length]?.copy) return;
    this.failure = new InvalidQueryError('COPY FROM STDIN is not a query: use BulkService');
    protocol.sendCopyFail('no data');
    // The server ignored the first Sync, as it does during a copy.
    if (typeof steps !== 'string') protocol.sync();
  }

  handleCopyData(): void {
    this.failure ??= new InvalidQueryError('COPY TO STDOUT is not a query: use stream()');
  }

  handleReadyForQuery(): void {
    this.finish(true);
  }

  /** pg tells a failed query nothing more, but only the server's next word shows what is left. */
  handleError(error: Error, protocol: Protocol): void {
    this.failure ??= error;
    if (!isServerError(error) || protocol.stream.destroyed) return this.finish(false);
    const settle = (ready?: unknown): void => {
      protocol.off('readyForQuery', settle).off('end', settle);
      this.finish(ready !== undefined);
    };
    protocol.on('readyForQuery', settle).on('end', settle);
  }

  private finish(inSync: boolean): void {
    if (this.done) return;
    this.done = true;
    if (this.tap?.sink === this) this.tap.sink = undefined;
    this.stopListening?.();
    this.callback?.();
    this.listener.finished(this.replies, this.failure, inSync);
  }
}

function parse(out: Messages, { name, text, columns }: Prepared): void {
  if (columns) return;
  // A failed round trip does not tell whether its Parse was reached. Closing nothing is fine.
  if (name) out.close('S', name);
  out.parse(name, text);
}

/** A socket that has closed tells pg, which fails the round trip. */
function send({ stream }: Protocol, out: Messages): void {
  if (stream.writable) stream.write(out.take());
}
