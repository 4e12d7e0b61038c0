// Not the globals, which an application's tests may have faked.
import { clearImmediate, setImmediate } from 'node:timers';
import type { Client } from 'pg';
import { override } from '../../../peers/override';
import { statusOf } from './transaction-status';

export const BEGIN = 'START TRANSACTION';

type Query = (...args: unknown[]) => unknown;

const known = new WeakMap<Client, LateBegin>();

/**
 * Holds back the application's `START TRANSACTION`, to travel with the statement that follows it.
 * It goes alone if the client gets any other query first, or none in this turn of the event loop.
 */
export class LateBegin {
  private held: NodeJS.Immediate | undefined;

  static of(client: Client): LateBegin {
    let late = known.get(client);
    if (!late) known.set(client, (late = new LateBegin(client)));
    return late;
  }

  /** Applications reach a runner's client in several ways, so only the client sees all its queries. */
  private constructor(private readonly client: Client) {
    const own = Object.getOwnPropertyDescriptor(client, 'query')?.value as Query | undefined;
    const inherited = Object.getPrototypeOf(client) as { query: Query };
    override(client as { query: Query }, {
      query: (...args) => {
        if (this.held) this.send();
        return (own ?? inherited.query).apply(client, args);
      },
    });
  }

  get isHeld(): boolean {
    return this.held !== undefined;
  }

  /** Only on a client that is idle and outside a transaction, where the server's answer is known. */
  hold(): void {
    this.held = setImmediate(() => this.send());
    statusOf(this.client).open = true;
  }

  /** The caller sends it, before it awaits anything; or calls `send`, if it could not. */
  take(): void {
    clearImmediate(this.held);
    this.held = undefined;
    statusOf(this.client).open = false;
  }

  send(): void {
    const { client } = this;
    this.take();
    statusOf(client).open = true;
    client.query(BEGIN, (error) => {
      // What waits in pg's queue must not run outside the transaction.
      if (error) client.connection.stream.destroy();
    });
  }
}
