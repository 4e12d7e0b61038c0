import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AbstractHttpAdapter } from '@nestjs/core';
import { TandemError } from '../../errors/tandem.errors';
import { headOf, LIMITS } from '../record/limits';
import { Profile } from '../record/profile';
import type { Recorder } from '../record/recorder';
import type { Exchange, Routes } from './routes';

export interface Profiler {
  readonly recorder: Recorder;
  readonly routes: Routes;
}

const PROFILE = Symbol('profile');
const NO_ROUTE = '(no route)';

type Next = () => void;
type Request = IncomingMessage & { route?: { path: string | RegExp }; [PROFILE]?: Profile };
type Step = (exchange: Exchange & { raw: Request }, next: Next, route?: string) => void;
type FastifyHook = (
  request: { raw: Request; routeOptions: { url?: string } },
  reply: { raw: ServerResponse; hijack(): void },
  done: Next,
) => void;

/**
 * Adds the step that starts to record a request. Gives the function that adds the steps which follow
 * the application's own. The page is no controller, so that no prefix, guard or pipe changes it.
 */
export function mount(adapter: AbstractHttpAdapter, profiler: () => Profiler): () => void {
  const begin: Step = (exchange, next, route) => {
    const { recorder, routes } = profiler();
    const { raw, response } = exchange;
    // Guards may need what the application's middleware finds, such as a session.
    if (routes.owns(raw)) return routes.isGuarded ? next() : void routes.serve(exchange);
    const name = (): string => `${raw.method} ${String(route ?? raw.route?.path ?? NO_ROUTE)}`;
    const profile = (raw[PROFILE] = new Profile('request', route ? name() : name));
    if (routes.showValues) profile.address = headOf(raw.url ?? '', LIMITS.head);
    recorder.store.add(profile);
    if (!response.headersSent) response.setHeader('X-Tandem-Profile', profile.id);
    response.on('close', () => {
      if (response.headersSent) profile.status = response.statusCode;
      profile.failed = !response.writableEnded || response.statusCode >= 500;
      recorder.store.finish(profile);
    });
    recorder.enter(profile, next);
  };
  const serve: Step = (exchange, next) => {
    const { routes } = profiler();
    if (!exchange.raw[PROFILE] && routes.owns(exchange.raw)) void routes.serve(exchange);
    else next();
  };
  /** Reading a body, or middleware with a callback, can lose the async context. */
  const resume: Step = ({ raw: { [PROFILE]: profile } }, next) => {
    const { recorder } = profiler();
    if (profile && recorder.current !== profile) recorder.enter(profile, next);
    else next();
  };

  const type = adapter.getType();
  if (type === 'express') {
    const use = (step: Step): void =>
      void adapter.use((raw: Request, response: ServerResponse, next: Next) =>
        step({ raw, response, given: [raw, response, next] }, next),
      );
    use(begin);
    return () => [serve, resume].forEach(use);
  }
  if (type !== 'fastify')
    throw new TandemError(
      `The profiler runs on Express or on Fastify, and not on ${type}: leave ProfilerModule out`,
    );

  const fastify = adapter.getInstance<{ addHook(name: string, hook: FastifyHook): void }>();
  const add = (name: string, step: Step): void =>
    fastify.addHook(name, (request, reply, done) => {
      const take = (): void => (reply.hijack(), done());
      const exchange = { raw: request.raw, response: reply.raw, given: [request, reply], take };
      step(exchange, done, step === begin ? request.routeOptions.url : undefined);
    });
  add('onRequest', begin);
  return () => {
    add('onRequest', serve);
    add('preValidation', resume);
  };
}
