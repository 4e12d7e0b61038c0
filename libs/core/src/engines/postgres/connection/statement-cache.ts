import { randomBytes } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Client } from 'pg';
import { PLAIN, traitsOf } from '../text/statement-traits';
import { GenericPlans } from './generic-plans';
import { type Prepared, type Step, unnamed } from './protocol';

const MAX_STATEMENTS = 500;
/** Longer texts are mostly generated for one use, such as an insert of many rows. */
const MAX_TEXT_LENGTH = 32_768;
/** A statement keeps the parameter types that it was parsed with, whatever becomes of its columns. */
export const MAX_AGE_MS = 5000;
/** The server plans this many runs of a statement for their values, before it considers a generic plan. */
const CUSTOM_PLANS = 5;
/** As a date or a time, such a literal gets its value when the statement is parsed. */
const READS_CLOCK = /'[^']{0,20}\b(now|today|tomorrow|yesterday)\b[^']{0,20}'/i;

/** The prepared statements of one connection; the least recently used one makes room. */
export class StatementCache {
  private evicted: string[] = [];
  private count = 0;
  private readonly statements = new LRUCache<string, Prepared>({
    max: MAX_STATEMENTS,
    dispose: ({ name }) => void (name && this.evicted.push(name)),
  });

  constructor(
    readonly prefix: string | undefined,
    public generation: number,
    private readonly plans: GenericPlans,
  ) {}

  /** For one run. `personal` is whether the caller has settings, which a kept plan might build in. */
  get(text: string, parameters: number, tenant: string | undefined, personal: boolean): Prepared {
    if (text.length > MAX_TEXT_LENGTH) return unnamed(text, traitsOf(text));
    const key = tenant === undefined ? text : `${tenant}\0${text}`;
    let prepared = this.statements.get(key);
    if (!prepared) {
      prepared = unnamed(text, traitsOf(text));
      if (!prepared.traits.plannable) return prepared;
      const reuse = this.plans.of(text);
      const kept = !reuse.stores && !READS_CLOCK.test(text);
      prepared = { ...prepared, reuse, name: kept ? this.nextName() : '' };
      this.statements.set(key, prepared);
    }
    const { name, reuse, traits } = prepared;
    if (!name || !reuse) return prepared;
    // Without parameters, its first plan would be kept.
    if (personal && parameters === 0) return unnamed(text, traits);

    const now = performance.now();
    if (parameters > 0 && !personal) this.plans.ran(reuse, parameters, tenant, now);
    const generic = parameters === 0 || (reuse.generic && !personal);
    const worn =
      now - prepared.parsedAt > MAX_AGE_MS || (!generic && prepared.runs >= CUSTOM_PLANS);
    if (worn || !prepared.columns) {
      prepared.columns = undefined;
      prepared.parsedAt = now;
      prepared.runs = 0;
    }
    prepared.runs++;
    return prepared;
  }

  /** One of the dialect's own, which no schema and no value can make wrong or slow. */
  own(text: string, key = text): Prepared {
    let prepared = this.statements.get(key);
    if (!prepared) {
      this.statements.set(key, (prepared = { ...unnamed(text, PLAIN), name: this.nextName() }));
    }
    return prepared;
  }

  /** A write that has one plan for all values, and the witness that keeps its types from going stale. */
  write(text: string, table: string, values: Step['values']): Step {
    // No caller's statement has such a key, whatever its text.
    const witness = this.own(`select * from ${table}`, `\0${table}`);
    const prepared = this.own(text, `\0${text}`);
    const now = performance.now();
    if (now - witness.parsedAt > MAX_AGE_MS) witness.columns = undefined;
    if (!witness.columns) witness.parsedAt = now;
    if (prepared.witnessed !== witness.columns) prepared.columns = undefined;
    return { prepared, witness, values };
  }

  private nextName(): string {
    return this.prefix ? `${this.prefix}${++this.count}` : '';
  }

  /** The names that the server is yet to close, but for those that are about to run once more. */
  takeEvicted(steps: readonly Step[]): readonly string[] | undefined {
    const { evicted } = this;
    if (evicted.length === 0) return undefined;
    const needed = new Set(
      steps.flatMap(({ prepared, witness }) => [prepared?.name, witness?.name]),
    );
    this.evicted = evicted.filter((name) => needed.has(name));
    return evicted.filter((name) => !needed.has(name));
  }

  clear(): void {
    this.statements.clear();
  }
}

export class StatementCaches {
  private readonly caches = new WeakMap<Client, StatementCache>();
  private generation = 0;
  readonly plans = new GenericPlans();

  constructor(private readonly prepares: (client: Client) => boolean) {}

  of(client: Client): StatementCache {
    let cache = this.caches.get(client);
    if (!cache) {
      // Unique, so that a pooler which mixes clients up never runs another's statement by its name.
      const prefix = this.prepares(client)
        ? `tandem_${randomBytes(6).toString('hex')}_`
        : undefined;
      this.caches.set(client, (cache = new StatementCache(prefix, this.generation, this.plans)));
    } else if (cache.generation !== this.generation) {
      cache.generation = this.generation;
      cache.clear();
    }
    return cache;
  }

  /** After a schema change: every connection prepares its statements anew. */
  invalidate(): void {
    this.generation++;
  }
}
