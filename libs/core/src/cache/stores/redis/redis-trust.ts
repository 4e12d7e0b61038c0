import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Client, connect } from './redis-connection';
import { RedisCommands } from './redis-commands';
import { Disrupted, RedisLink } from './redis-link';
import { identify, primariesOf, Records } from './redis-servers';
import { Warnings } from '../warnings';

export interface RedisSettings {
  readonly prefix: string;
  /** Every entry depends on it. */
  readonly epochKey: string;
  readonly timeoutMs: number;
  /** The outbox keeps what this process fails to invalidate. */
  readonly durable: boolean;
}

const OPEN_WAIT_MS = 1000;
const CHECK_EVERY_MS = 1000;
const MAX_OWED = 10_000;

/**
 * Whether Redis may be believed. After a failure it is not, until the removals that it missed are
 * made up for. Only if some cannot be known does the epoch go, and every entry with it.
 */
export class RedisTrust {
  trusted = false;
  /** The server on this connection is the known one, so a removal that it takes is done. */
  identified = false;
  settling: Promise<void> | undefined;
  readonly link: RedisLink;
  readonly commands: RedisCommands;
  readonly warnings = new Warnings();
  private readonly records: Records;
  private owed = new Set<string>();
  /** Null before the first connection. */
  private server: string | undefined | null = null;
  private checkedAt = 0;
  private recovering: Promise<void> | undefined;
  private closed = false;

  constructor(
    source: string | Client,
    private readonly settings: RedisSettings,
  ) {
    const name = `tandem-${randomBytes(8).toString('hex')}`;
    const client = connect(source, name);
    this.link = new RedisLink(client, settings.timeoutMs, () => this.disrupted());
    this.commands = new RedisCommands(client, `${settings.prefix}:probe`);
    this.records = new Records(client, settings.prefix, settings.durable ? undefined : name);
  }

  async open(): Promise<void> {
    await this.recoveredWithin(OPEN_WAIT_MS);
    if (!this.trusted) this.warnings.once('Redis is out of reach, so reads go to the database');
  }

  async close(): Promise<void> {
    const clean = this.trusted;
    this.closed = true;
    this.trusted = false;
    if (clean) await this.link.send(() => this.records.leave()).catch(() => undefined);
    this.link.close();
  }

  owe(keys: Iterable<string>): void {
    for (const key of keys) this.owed.add(key);
    if (this.owed.size > MAX_OWED) this.owed = new Set([this.settings.epochKey]);
    this.trusted = false;
    this.recovering ??= this.recover();
  }

  failed(error: Error): void {
    if (error instanceof Disrupted) return;
    // A command may find the connection closed before the client has said so.
    if (/^(READONLY|Stream isn't)/.test(error.message) && this.trusted)
      return this.link.reconnect();
    if (this.trusted) this.warn(error);
    this.owe([]);
  }

  /** A server can lose its role and regain it on a connection that stays open. */
  check(): Promise<void> | undefined {
    if (!this.server || Date.now() - this.checkedAt < CHECK_EVERY_MS) return undefined;
    return identify(primariesOf(this.link.client)).then((server) => {
      if (server === this.server) this.checkedAt = Date.now();
      else this.link.reconnect();
    });
  }

  private disrupted(): void {
    const { trusted } = this;
    this.identified = false;
    this.owe([]);
    if (!trusted) return;
    this.settling = this.recoveredWithin(this.settings.timeoutMs).then(() => {
      this.settling = undefined;
      if (!this.trusted) this.warn(new Disrupted());
    });
  }

  private warn({ message }: Error): void {
    if (!this.closed)
      this.warnings.once(`Reads go to the database until Redis is back: ${message}`);
  }

  private async recoveredWithin(ms: number): Promise<void> {
    const waiting = new AbortController();
    await Promise.race([(this.recovering ??= this.recover()), sleep(ms, null, waiting)]);
    waiting.abort();
  }

  private async recover(): Promise<void> {
    for (let tries = 0; ; tries++) {
      await sleep(Math.min(tries * 3, 100), null, { ref: tries < 10 });
      if (this.closed) break;
      try {
        await this.makeUp();
        this.trusted = this.identified && this.owed.size === 0 && !this.closed;
        if (this.trusted) break;
      } catch (error) {
        const { message, name } = error as Error;
        const replica = message.startsWith('READONLY');
        if (replica || name === 'ReplyError') this.warn(error as Error);
        if (replica && (tries < 3 || tries % 5 === 0)) this.link.reconnect();
      }
    }
    this.recovering = undefined;
  }

  private async makeUp(): Promise<void> {
    const { link, records, settings } = this;
    const primaries = await link.pin();
    const starting = this.server === null;
    const { server, last, dead } = await link.send(
      async () => ({
        server: await identify(primaries),
        last: starting ? await records.lastServer() : this.server,
        dead: starting ? await records.deadWriters() : [],
      }),
      Math.max(settings.timeoutMs, OPEN_WAIT_MS),
    );
    const lost = server ? server !== last : !this.identified;
    if (lost || dead.length > 0) this.owed.add(settings.epochKey);
    if (!server)
      this.warnings.once('Redis does not answer INFO, so each new connection empties the cache');
    [this.server, this.identified, this.checkedAt] = [server, true, Date.now()];

    const keys = [...this.owed];
    this.owed.clear();
    try {
      if (keys.length > 0) await link.send(() => this.commands.remove(keys));
    } catch (error) {
      this.owe(keys);
      throw error;
    }
    await link.send(() =>
      Promise.all([records.update(server, dead), this.commands.read([settings.epochKey])]),
    );
  }
}
