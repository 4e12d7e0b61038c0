import type { Redis, RedisOptions } from 'ioredis';
import { Warnings } from '../warnings';
import { retryDelay } from './redis-connection';
import { isRefusal } from './redis-servers';

/** About as long as Sentinel takes to tell a primary that it no longer is one. */
const DEPOSED_MS = 15_000;

/**
 * Hears of a failover from the sentinels, since the old primary goes on answering for seconds.
 * ioredis's own detector waits for `+switch-master`, which comes later than the new address does.
 */
export class SentinelWatch {
  private readonly sentinels: Redis[];
  private readonly warnings = new Warnings();
  private deposed = { address: '', until: 0 };

  constructor(
    private readonly client: Redis,
    reconnect: () => void,
  ) {
    const { options } = client;
    this.sentinels = options.sentinels!.map(({ host, port = 26379, family = options.family }) => {
      const own: RedisOptions = {
        ...{ host, port, family, db: 0, sentinels: undefined, connectionName: undefined },
        username: options.sentinelUsername,
        password: options.sentinelPassword,
        tls: options.sentinelTLS,
        enableReadyCheck: false,
        autoResubscribe: false,
        socketTimeout: undefined,
        retryStrategy: (tries) => retryDelay(tries + 1),
      };
      const sentinel = client.duplicate(own as never) as Redis;
      let tried = false;
      sentinel.on('error', () => {});
      sentinel.on('close', () => (tried = true));
      sentinel.on('ready', () => {
        sentinel.subscribe('+promoted-slave', '+switch-master').then(
          // An announcement may have been made meanwhile.
          () => tried && reconnect(),
          (error: Error) => {
            if (!isRefusal(error)) return;
            this.warnings.once(
              `Sentinel will not announce a failover, so reads may be stale for seconds after one: ${error.message}`,
            );
          },
        );
      });
      return sentinel.on('message', (channel: string, message: string) => {
        const words = message.split(' ');
        const [name, ip, port] = channel === '+switch-master' ? words : words.slice(-3);
        if (name !== options.name) return;
        this.deposed = { address: `${ip}:${port}`, until: Date.now() + DEPOSED_MS };
        reconnect();
      });
    });
  }

  /** A sentinel that has not yet heard may lead back to the old primary. */
  get onDeposed(): boolean {
    const { remoteAddress, remotePort } = this.client.stream;
    const { address, until } = this.deposed;
    return Date.now() < until && address === `${remoteAddress}:${remotePort}`;
  }

  close(): void {
    for (const sentinel of this.sentinels) sentinel.disconnect();
  }
}
