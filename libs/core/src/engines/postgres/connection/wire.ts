import type { Client } from 'pg';
import { SKIPPED, type Statement } from '../../../contract/dialect';
import type { Settings } from '../../../contract/settings';
import { PLAIN } from '../text/statement-traits';
import { type ColumnRegistry, ELEMENT_TYPES } from '../values/column-registry';
import { toWire } from '../values/parameter-text';
import { callersStep } from './callers-step';
import type { Connector } from './cancellation';
import { Channel } from './channel';
import type { Parts } from './exchange';
import { Gathered } from './gathered';
import { atomically } from './own-transaction';
import { lacksValues, type ParameterTypes } from './parameter-types';
import { isStalePlan, mayBeStale } from './postgres-errors';
import {
  explained,
  isInTheWay,
  type Manner,
  postludeOf,
  preludeOf,
  type Surroundings,
} from './prelude';
import { command, type Reply, type Step } from './protocol';
import { asScript, isScript } from './scripts';
import type { ConnectionSettings, ServerSettings } from './server-settings';
import type { StatementCache, StatementCaches } from './statement-cache';

export { command };

/** What all connections of a data source share. */
export interface Shared {
  readonly columns: ColumnRegistry;
  readonly parameters: ParameterTypes;
  readonly statements: StatementCaches;
  readonly server: ServerSettings;
  readonly connector: Connector;
  /** A column without a zone holds the process's local time. */
  readonly local: boolean;
}

const CHANGES_SCHEMA = /^(ALTER|DROP|DEALLOCATE|DISCARD)/;
/** The network and this process's own delays are part of it. */
const QUICK_MS = 25;
const NO_STEPS: readonly Step[] = [];

/**
 * Sends statements on a borrowed connection. What must come before them (the `begin`, the tenant's
 * search path, the caller's settings) travels in the same round trip. A read that repeats has none
 * of that, and is one Bind, Execute and Sync.
 */
export class Wire {
  readonly channel: Channel;
  /** Waits for the transaction's first statement. */
  pendingBegin: string | undefined;
  /** Portals to close with the next round trip. */
  closePortals: string[] | undefined;
  /** The present caller's, where the option `session` is set. */
  settings: Settings | undefined;
  /** A name may now mean another table than it did when a kept statement took its types. */
  redirected = false;
  cache: StatementCache;
  private readonly server: ConnectionSettings;
  /** Takes the steps in place of the connection, while `together` starts its calls. */
  private gathered: Gathered | undefined;

  constructor(
    client: Client,
    giveBack: (close?: boolean) => void,
    readonly tenant: string | undefined,
    readonly shared: Shared,
    /** Its owner begins and ends transactions, so nothing is known to be set in the present one. */
    readonly borrowed = false,
  ) {
    this.channel = new Channel(client, giveBack, shared.connector, borrowed);
    this.cache = shared.statements.of(client);
    this.server = shared.server.of(client);
  }

  get inTransaction(): boolean {
    return this.pendingBegin !== undefined || this.channel.inTransaction;
  }

  get hasPrelude(): boolean {
    if (this.pendingBegin !== undefined || this.tenant !== undefined) return true;
    return this.settings !== undefined && this.settings.size + this.channel.assumed.size > 0;
  }

  get prepares(): boolean {
    return this.cache.prefix !== undefined;
  }

  /** A statement of the dialect's own, whose types and plan never change. */
  own(text: string, ...values: unknown[]): Step {
    return { prepared: this.cache.own(text), values: values.map(toWire) };
  }

  run(statements: readonly Statement[], maxRows?: number): Promise<Reply[]> {
    try {
      return this.send(
        statements.map((statement) => callersStep(this, statement)),
        maxRows,
      );
    } catch (error) {
      const failure = error as Error;
      return Promise.reject(failure);
    }
  }

  control(...steps: Step[]): Promise<Reply[]> {
    return this.send(steps, Infinity, 'control');
  }

  /** Starts calls that each `send` once, and gives them one round trip. */
  async together<T>(
    calls: readonly T[],
    start: (call: T) => Promise<unknown>,
    flushes: boolean,
  ): Promise<Promise<unknown>[]> {
    const upkeep = this.upkeep('own', true);
    if (upkeep) await upkeep;
    const gathered = (this.gathered = new Gathered(this.channel, this.shared.columns, flushes));
    const started: Promise<unknown>[] = [];
    try {
      // Nothing may follow a call that has failed before it was sent.
      for (const call of calls) if (started.push(start(call)) > gathered.size) break;
    } finally {
      this.gathered = undefined;
    }
    if (gathered.size > 0) void this.sendGathered(gathered);
    return started;
  }

  private async sendGathered(gathered: Gathered): Promise<void> {
    try {
      const unknown = gathered.unknownTypes(await this.exchange(gathered.steps, 0, gathered));
      if (unknown.length > 0) await this.learnTypes(unknown);
      gathered.succeeded();
    } catch (error) {
      gathered.failed(error);
    }
  }

  /** Gives one reply for each step, or for each statement of a script. */
  async send(steps: readonly Step[], maxRows = Infinity, manner: Manner = 'own'): Promise<Reply[]> {
    const { channel, pendingBegin, shared, gathered } = this;
    if (steps.some(lacksValues)) return shared.parameters.send(this, steps, maxRows);
    if (steps.length === 1 && steps[0]!.prepared?.traits.controls) manner = 'control';
    // Some servers let a procedure commit in the midst of a round trip, and go on without the prelude.
    if (this.hasPrelude && !this.inTransaction && steps.some(mayCommit)) {
      return atomically(this, () => this.send(steps, maxRows, manner));
    }

    const opening = !channel.inTransaction && !gathered?.size;
    const upkeep = gathered
      ? undefined
      : this.upkeep(manner, steps[0]!.prepared?.reuse !== undefined);
    if (upkeep) await upkeep;

    const script = isScript(steps);
    const around = this.surroundings(manner, script, opening);
    const before = around ? preludeOf(around, this.cache) : NO_STEPS;
    const after = around ? postludeOf(around, this.cache) : NO_STEPS;
    const all = around ? [...before, ...steps, ...after] : steps;
    const reused = steps.some(isPrepared);
    this.pendingBegin = undefined;
    if (around?.settings) for (const name of around.settings.keys()) channel.assumed.add(name);

    const reuse = steps[0]!.prepared?.reuse;
    const sentAt = reuse?.harmless && !gathered ? performance.now() : undefined;
    let replies: Reply[];
    try {
      replies = await (gathered?.add(all, maxRows) ??
        this.exchange(script ? asScript(all, around) : all, maxRows));
    } catch (error) {
      if (error === SKIPPED) throw error;
      const stale = reused ? mayBeStale(error) : all.some(isPrepared) && isStalePlan(error);
      const alone = steps.length === 1 && around !== undefined && isInTheWay(around, error);
      this.forget(all, error);
      // Only a round trip that began its own transaction has left nothing behind. If a runner's
      // client is busy again, what would be rolled back or joined is someone else's.
      const repeatable = !script && opening && channel.usable && (!this.borrowed || channel.isIdle);
      const again = (stale || alone) && repeatable;
      if (again && channel.inTransaction) await this.exchange([command('rollback')]);
      // A `begin` that never took effect is still owed.
      if (!channel.inTransaction) this.pendingBegin ??= pendingBegin;
      if (!again) throw around ? explained(around, error) : error;
      return this.send(steps, maxRows, alone ? 'alone' : manner);
    } finally {
      if (sentAt !== undefined) reuse!.quick = performance.now() - sentAt < QUICK_MS;
    }

    for (let index = 0; index < replies.length; index++) {
      const reply = replies[index]!;
      const prepared = script ? undefined : all[index]!.prepared;
      if (reply.fields) {
        const unknown = shared.columns.unknownTypes(reply.fields);
        if (unknown.length > 0) await this.learnTypes(unknown);
        reply.columns = shared.columns.columnsOf(reply.fields);
      } else if (prepared?.columns) {
        reply.columns = prepared.columns;
      }
      const witness = script ? undefined : all[index]!.witness;
      if (witness) prepared!.witnessed = witness.columns ??= [];
      if (prepared?.name) prepared.columns = reply.columns;
      else if (prepared?.traits !== PLAIN && CHANGES_SCHEMA.test(reply.tag ?? ''))
        this.invalidate();
    }
    return around ? replies.slice(before.length, replies.length - after.length) : replies;
  }

  /** Each part of it is due about once a minute. */
  private upkeep(manner: Manner, mayCheck: boolean): Promise<void> | undefined {
    const { channel, server } = this;
    const opening = !channel.inTransaction;
    const checks = opening && mayCheck;
    if (this.corrects(manner) && server.isDue(!opening)) {
      return server.read(channel).then(() => (checks ? this.checkPlan() : undefined));
    }
    return checks ? this.checkPlan() : undefined;
  }

  private checkPlan(): Promise<void> | undefined {
    const { plans } = this.shared.statements;
    return plans.isDue && this.prepares ? plans.checkNext(this.channel) : undefined;
  }

  /** Whether the server's settings are corrected for these statements. */
  private corrects(manner: Manner): boolean {
    if (manner === 'own') return true;
    if (manner === 'native') return !this.shared.local;
    return this.pendingBegin !== undefined && !this.shared.server.adopted;
  }

  private surroundings(
    manner: Manner,
    script: boolean,
    opening: boolean,
  ): Surroundings | undefined {
    const { channel, pendingBegin: begin, server } = this;
    const { adopted } = this.shared.server;
    const due = server.corrections.length > 0 && (opening || adopted) && this.corrects(manner);
    if (!due && !this.hasPrelude) return undefined;
    const runs = manner === 'own' || manner === 'native';
    const undone = adopted && (begin !== undefined || !opening || this.gathered !== undefined);
    return {
      begin,
      corrections: due ? server.correctionsFor(manner === 'native') : [],
      correctBy: undone ? 'undone' : begin || script ? 'statements' : 'call',
      settings: runs ? this.settings : undefined,
      assumed: channel.assumed,
      tenant: begin || (runs && (opening || this.borrowed)) ? this.tenant : undefined,
    };
  }

  private exchange(
    steps: readonly Step[] | string,
    maxRows = Infinity,
    parts?: Parts,
  ): Promise<Reply[]> {
    const { closePortals } = this;
    this.closePortals = undefined;
    const closeStatements = this.cache.takeEvicted(typeof steps === 'string' ? [] : steps);
    return this.channel.exchange({ steps, maxRows, parts, closeStatements, closePortals });
  }

  private async learnTypes(oids: readonly number[]): Promise<void> {
    const [types] = await this.exchange([command(ELEMENT_TYPES, oids)]);
    this.shared.columns.learn(types!.rows);
  }

  /** After any failure, since even a parameter's type may be what has gone out of date. */
  private forget(steps: readonly Step[], error: unknown): void {
    for (const { prepared, witness } of steps) {
      if (prepared) prepared.columns = prepared.parameters = undefined;
      if (witness) witness.columns = undefined;
    }
    if (isStalePlan(error)) this.invalidate();
  }

  /** After a change of the schema. */
  invalidate(): void {
    this.shared.statements.invalidate();
    this.cache = this.shared.statements.of(this.channel.client);
  }
}

const isPrepared = ({ prepared, witness }: Step): boolean =>
  (prepared?.columns ?? witness?.columns) !== undefined;

const mayCommit = ({ prepared }: Step): boolean => prepared?.traits.mayCommit === true;
