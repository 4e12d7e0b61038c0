import type { Request } from 'tedious';
import { QueryCancelledError } from '../../../errors/database.errors';
import { InvalidQueryError } from '../../../errors/tandem.errors';
import { readDecimalsExactly } from '../tds/exact-decimals';
import { MAX_PARAMETERS } from '../values/parameter';
import { type Connection, type Parameter, tedious } from '../values/tedious';
import type { WireType } from '../values/wire-type';

export interface Command {
  /** What a `batch` sets outlives it. A `statement` and a `procedure` have a scope of their own. */
  readonly kind: 'batch' | 'statement' | 'procedure';
  readonly text: string;
  readonly parameters?: readonly Parameter[];
}

/** How long a server may take to confirm a cancellation before the connection is closed on it. */
const CANCEL_GRACE_MS = 1000;

/** The value rules need these, whatever the application chose for its own use of the connection. */
const OPTIONS = { useUTC: true, useColumnNames: false, camelCaseColumns: false };

/** Sends requests over one connection, one at a time. */
export class Wire {
  private running: { cancel(): void } | undefined;
  private grace: NodeJS.Timeout | undefined;
  private cancelled = false;

  constructor(
    readonly connection: Connection,
    /** A column without a zone holds the process's local time. */
    readonly local = false,
  ) {}

  /** `listen` attaches the request's listeners before it is sent. */
  send(
    { kind, text, parameters = [] }: Command,
    listen?: (request: Request) => void,
  ): Promise<void> {
    return this.track((done) => {
      if (parameters.length > MAX_PARAMETERS) {
        throw new InvalidQueryError(
          `SQL Server takes ${MAX_PARAMETERS} parameters at the most, and this statement has ${parameters.length}: use sql.list(), sql.table() or BulkService`,
        );
      }
      const request = new (tedious().Request)(text, done);
      request.setTimeout(0);
      for (const { name, type, value, ...options } of parameters) {
        request.addParameter(name, type, value, options);
      }
      readDecimalsExactly(this.connection, request);
      listen?.(request);
      this.running = request;
      if (kind === 'batch') this.connection.execSqlBatch(request);
      else if (kind === 'statement') this.connection.execSql(request);
      else this.connection.callProcedure(request);
    });
  }

  batch(text: string): Promise<void> {
    return this.send({ kind: 'batch', text });
  }

  load(table: string, columns: ReadonlyMap<string, WireType>, rows: unknown[][]): Promise<void> {
    return this.track((done) => {
      const load = this.connection.newBulkLoad(table, { keepNulls: true }, done);
      load.setTimeout(0);
      for (const [name, { type, ...sizes }] of columns) {
        load.addColumn(name, type, { ...sizes, nullable: true });
      }
      this.running = load;
      this.connection.execBulkLoad(load, rows);
    });
  }

  /** For the protocol's own transaction requests, whose outcome every server announces. */
  control(
    request: (connection: Connection, done: (error?: Error | null) => void) => void,
  ): Promise<void> {
    return this.track((done) => {
      this.running = this.connection;
      request(this.connection, done);
    });
  }

  /** For a request of node-mssql's, which keeps the application's own options but for the time zone. */
  async lend<T>(request: () => Promise<T>): Promise<T> {
    let answer: T | undefined;
    await this.track(
      (done) => {
        this.running = this.connection;
        request().then((given) => ((answer = given), done()), done);
      },
      { useUTC: !this.local },
    );
    return answer!;
  }

  get isBusy(): boolean {
    return this.running !== undefined;
  }

  /** Stops the running request, and refuses the rest of the same call, until `resume`. */
  cancel(): void {
    this.cancelled = true;
    if (!this.running || this.grace) return;
    this.running.cancel();
    this.grace = setTimeout(() => this.connection.close(), CANCEL_GRACE_MS);
  }

  resume(): void {
    this.cancelled = false;
  }

  private track(
    start: (done: (error?: Error | null) => void) => void,
    wanted: Partial<typeof OPTIONS> = OPTIONS,
  ): Promise<void> {
    const { options } = this.connection.config;
    const { useUTC, useColumnNames, camelCaseColumns } = options;
    Object.assign(options, wanted);
    return new Promise<void>((resolve, reject) => {
      if (this.cancelled) throw new QueryCancelledError('The statement was cancelled');
      start((error) => {
        const wasCancelled = this.grace !== undefined;
        clearTimeout(this.grace);
        this.running = this.grace = undefined;
        if (!error) resolve();
        else if (!wasCancelled) reject(error);
        else reject(new QueryCancelledError('The statement was cancelled', { cause: error }));
      });
    }).finally(() => Object.assign(options, { useUTC, useColumnNames, camelCaseColumns }));
  }
}
