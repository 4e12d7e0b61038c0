import { Logger } from '@nestjs/common';
import { LRUCache } from 'lru-cache';

/** Names each cause once, and again only after it has been absent for ten minutes. */
export class Warnings {
  private readonly logger = new Logger('Cache');
  private readonly said = new LRUCache<string, true>({ max: 100, ttl: 600_000 });

  once(message: string): void {
    if (!this.said.has(message)) this.logger.warn(message);
    this.said.set(message, true);
  }
}
