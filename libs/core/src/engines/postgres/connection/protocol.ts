import type { Duplex } from 'node:stream';
import type { FieldDef } from 'pg';
import type { ResultSet } from '../../../contract/dialect';
import { PLAIN, type Traits } from '../text/statement-traits';
import type { PostgresColumn } from '../values/column-registry';
import { toWire, type WireValue } from '../values/parameter-text';

/** pg's `Connection` as it is; its published types are older. */
export interface Protocol extends NodeJS.EventEmitter {
  readonly stream: Duplex;
  readonly ssl: unknown;
  readonly sslNegotiation: string;
  connect(portOrPath: number | string, host?: string): void;
  requestSsl(): void;
  cancel(processId: number, secretKey: number): void;
  sync(): void;
  sendCopyFromChunk(chunk: Buffer): void;
  endCopyFrom(): void;
  sendCopyFail(reason: string): void;
}

/** How far a statement's text may be reused, on any connection. */
export interface Reuse {
  readonly text: string;
  /** It may store a parameter, which a stale type would round or cut: so it is kept only with a witness. */
  readonly stores: boolean;
  /** The server may settle on one plan for all values. */
  generic: boolean;
  /** Outside any tenant, it is a cheap read without an effect. */
  harmless: boolean;
  /** If so, whether it was quick when it last ran alone. */
  quick: boolean;
  runs: number;
  checkAt: number;
}

/** A statement as one connection knows it. */
export interface Prepared {
  /** Empty for the unnamed statement, which is parsed on each use. */
  readonly name: string;
  readonly text: string;
  readonly traits: Traits;
  readonly reuse: Reuse | undefined;
  /** Set while the server is known to hold the statement, with these columns. */
  columns: readonly PostgresColumn[] | undefined;
  /** The types of its parameters, and when they were asked for. */
  parameters: { readonly types: readonly number[]; readonly at: number } | undefined;
  parsedAt: number;
  /** Since it was parsed. */
  runs: number;
  /** Of a kept write: the columns that its witness had when it last ran. */
  witnessed: Prepared['columns'];
}

/** One statement of a round trip. */
export interface Step {
  /** Absent to go on reading `portal`. */
  readonly prepared?: Prepared;
  readonly values?: readonly WireValue[];
  /** In place of `values`, while their text waits for the types of the parameters. */
  readonly given?: readonly unknown[];
  /**
   * A kept `select *` of the table that this step writes. It is described once the write holds its
   * lock, and before that runs. If a column has changed, the server refuses, and nothing is stored.
   */
  readonly witness?: Prepared;
  /** It is not run: its reply has the types of its parameters. */
  readonly describe?: boolean;
  readonly portal?: string;
  /** The portal is suspended after this many rows. */
  readonly rows?: number;
  /** The data of a `copy … from stdin`. */
  readonly copy?: Iterable<Buffer>;
}

export type Row = (string | null)[];

export interface Reply extends ResultSet {
  columns: readonly PostgresColumn[];
  readonly rows: Row[];
  /** Present where the server described the result. */
  readonly fields: readonly FieldDef[] | undefined;
  /** Such as `UPDATE 3`; undefined while a portal has more rows. */
  readonly tag: string | undefined;
  readonly parameters?: readonly number[];
}

export const unnamed = (text: string, traits: Traits): Prepared => ({
  name: '',
  text,
  traits,
  reuse: undefined,
  columns: undefined,
  parameters: undefined,
  parsedAt: 0,
  runs: 0,
  witnessed: undefined,
});

/** A statement of the dialect's own, which is not worth preparing. */
export const command = (text: string, ...values: unknown[]): Step => ({
  prepared: unnamed(text, PLAIN),
  values: values.map(toWire),
});
