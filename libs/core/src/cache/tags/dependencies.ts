import type { Context } from '../../runtime/ambient';
import type { Scope } from '../../runtime/scope';

/** The tokens that a value rests on, by key. */
export type Tokens = Iterable<readonly [key: string, token: string]>;

/** What a loader has come to depend on so far. */
export class Dependencies {
  readonly tokens = new Map<string, string>();
  /** Keys of inner entries, whose tokens may have a shorter life. */
  readonly inherited = new Set<string>();
  /** The transactions that it has read in. */
  readonly scopes = new Set<Scope>();
  /** It has read from the database or the cache. */
  touched = false;
  /** A token could not be had in time, so the value cannot be shown to be fresh. */
  unsure = false;
  /** A token was taken after the snapshot that it is to vouch for. */
  late = false;
  /** The value is for no other caller: settings changed meanwhile, or it read uncommitted rows. */
  astray = false;
  /** What it read whose tables cannot be known. */
  unknown: string | undefined;
  ended = false;

  constructor(readonly lifeMs: number) {}

  get storable(): boolean {
    return !this.unsure && !this.late && !this.astray && this.unknown === undefined;
  }

  /** A transaction that outlasts the loader is its caller's, such as a query runner's, and may roll back. */
  end(): void {
    this.ended = true;
    this.astray ||= [...this.scopes].some(({ isOpen }) => isOpen);
  }

  /** The first token of a key counts: if a later one differs, the value is stale already. */
  add(tokens: Tokens): void {
    for (const [key, token] of tokens) if (!this.tokens.has(key)) this.tokens.set(key, token);
  }

  inherit(tokens: Tokens): void {
    this.touched = true;
    this.add(tokens);
    for (const [key] of tokens) this.inherited.add(key);
  }
}

/** What `Context.load` holds while a loader runs. */
export interface Load {
  readonly dependencies: Dependencies;
  /** It depends on the tables that it reads. */
  readonly tracked: boolean;
  /** Its tables were named, so a read that hides its own is no obstacle. */
  readonly vouched: boolean;
  /** Under `verify`, gathers the tags of the tables that it reads. */
  readonly seen?: Set<string>;
}

/** Work that a loader leaves running is no part of its value. */
export function loadOf(context: Context): Load | undefined {
  const load = context.load as Load | undefined;
  return load?.dependencies.ended ? undefined : load;
}

/** Without `inner`, what the inner load rested on is not known. */
export function handUp(inner: Dependencies | undefined, { dependencies, vouched }: Load): void {
  dependencies.inherit(inner?.tokens ?? []);
  dependencies.unsure ||= !inner || inner.unsure || inner.late || inner.astray;
  if (!vouched) dependencies.unknown ??= inner?.unknown;
}

export const zip = (keys: readonly string[], tokens: readonly string[]): [string, string][] =>
  keys.map((key, at) => [key, tokens[at]!]);
