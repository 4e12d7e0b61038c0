import {
  type DynamicModule,
  Inject,
  Module,
  type NestModule,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { HttpAdapterHost, ModuleRef } from '@nestjs/core';
import { TandemError } from '../errors/tandem.errors';
import { Access } from './http/access';
import { mount, type Profiler } from './http/mount';
import { Routes } from './http/routes';
import { PROFILER_OPTIONS, type ProfilerOptions } from './profiler-options';
import { Recorder } from './record/recorder';
import { servicesOf } from './services';

/**
 * Records each request's queries, and serves a page that shows them, on Express or Fastify.
 *
 * @example
 * imports: [TandemModule.forRoot({ adopt: true }), ProfilerModule.register()]
 * // http://localhost:3000/_tandem
 */
@Module({})
export class ProfilerModule implements NestModule, OnApplicationShutdown {
  private profiler: Profiler | undefined;
  private readonly mountRest: (() => void) | undefined;

  /** Import it beside `TandemModule.forRoot`. Without `guards`, only this machine is answered. */
  static register(options: ProfilerOptions = {}): DynamicModule {
    const { path = '_tandem', guards = [], imports } = options;
    if (!/^\/?[\w.~-]+(\/[\w.~-]+)*\/?$/.test(path)) {
      throw new TandemError(`The profiler's path must be like "_tandem" or "admin/profiler"`);
    }
    const useValue = { ...options, guards, path: `/${path.replace(/^\/|\/$/g, '')}` };
    return {
      module: ProfilerModule,
      imports,
      providers: [
        { provide: PROFILER_OPTIONS, useValue },
        ...guards.filter((guard) => typeof guard === 'function'),
      ],
    };
  }

  /** @internal */
  constructor(
    @Inject(PROFILER_OPTIONS) private readonly options: Required<ProfilerOptions>,
    private readonly modules: ModuleRef,
    private readonly host: HttpAdapterHost,
  ) {
    // Here and not in `register`, which may run before the application has read its `.env`.
    if (process.env.NODE_ENV === 'production' && options.guards.length === 0) {
      throw new TandemError(
        'The profiler shows statements and runs them again, so with NODE_ENV=production it needs guards: pass them to ProfilerModule.register, or leave the module out',
      );
    }
    // Before `app.use`, whose queries and refusals belong to the request. A test has no adapter yet.
    if (host.httpAdapter) this.mountRest = this.mount();
  }

  /** Nest calls this before it adds any route, so none can hide the page. */
  configure(): void {
    const { path, guards, showValues = false } = this.options;
    const services = servicesOf(this.modules);
    const recorder = new Recorder(services, showValues);
    const access = new Access(guards, this.modules, ProfilerModule);
    const routes = new Routes(path, access, recorder.store, services, showValues);
    this.profiler = { recorder, routes };
    (this.mountRest ?? this.mount())();
  }

  /** Stops recording. */
  onApplicationShutdown(): void {
    this.profiler?.recorder.close();
  }

  private mount(): () => void {
    return mount(this.host.httpAdapter, () => this.profiler!);
  }
}
