import type { IncomingMessage } from 'node:http';
import type { CanActivate, Type } from '@nestjs/common';
import { ContextIdFactory, type ModuleRef } from '@nestjs/core';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import { isObservable, lastValueFrom } from 'rxjs';
import { Refusal } from '../refusal';

const LOOPBACK = /^(::1|(::ffff:)?127(\.\d+){3})$/;
const LOCAL_HOST = /^(([\w-]+\.)*localhost|127(\.\d{1,3}){3}|\[::1\])(:\d+)?$/i;
const FORWARDED = ['forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-real-ip'];

/** Decides who is answered. Each check throws a `Refusal`. */
export class Access {
  constructor(
    readonly guards: readonly (CanActivate | Type<CanActivate>)[],
    private readonly modules: ModuleRef,
    /** What a guard finds as the context's class. */
    private readonly owner: Type,
  ) {}

  /** The `Host` tells a local page from one whose name was made to resolve to this machine. */
  checkAddress({ socket, headers }: IncomingMessage): void {
    if (this.guards.length > 0) return;
    const isLocal =
      LOOPBACK.test(socket.remoteAddress ?? '') && LOCAL_HOST.test(headers.host ?? '');
    // Behind a proxy on this machine, every request comes from loopback.
    if (isLocal && !FORWARDED.some((name) => name in headers)) return;
    throw new Refusal(
      'Without guards, the profiler answers only requests from its own machine to localhost. Pass guards to ProfilerModule.register to open it to others.',
      403,
    );
  }

  /** A cookie would let another site's page pass a guard, so this holds with guards too. */
  checkOrigin({ headers: { origin, host, 'sec-fetch-site': site } }: IncomingMessage): void {
    const isOwn = site
      ? site === 'same-origin' || site === 'none'
      : origin === undefined || (URL.canParse(origin) && new URL(origin).host === host);
    if (!isOwn)
      throw new Refusal(
        'The profiler answers only its own page: open that, or call it without a browser',
        403,
      );
  }

  /** `given` is what the platform hands to a route. */
  async checkGuards(given: unknown[]): Promise<void> {
    const context = new ExecutionContextHost(given, this.owner, function profiler() {});
    for (const guard of this.guards) {
      try {
        const answer = (await this.instanceOf(guard, given[0] as object)).canActivate(context);
        if (await (isObservable(answer) ? lastValueFrom(answer) : answer)) continue;
      } catch (error) {
        const status = (error as { getStatus?(): number } | undefined)?.getStatus?.();
        if (status === undefined) throw error;
        throw new Refusal((error as Error).message, status);
      }
      throw new Refusal(
        'A guard has refused this request: sign in, or send a token that it accepts',
        403,
      );
    }
  }

  private async instanceOf(
    guard: CanActivate | Type<CanActivate>,
    request: object,
  ): Promise<CanActivate> {
    if (typeof guard !== 'function') return guard;
    // A guard may be scoped to the request.
    const id = ContextIdFactory.create();
    this.modules.registerRequestByContextId(request, id);
    return this.modules.resolve(guard, id);
  }
}
