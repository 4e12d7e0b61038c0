import type { IncomingMessage, ServerResponse } from 'node:http';
import { Logger } from '@nestjs/common';
import { copyAsSql } from '../copy/copy-as-sql';
import { describeError } from '../describe-error';
import type { Profile } from '../record/profile';
import type { ProfileStore } from '../record/profile-store';
import { Refusal } from '../refusal';
import { explain } from '../replay/explain';
import type { Services } from '../services';
import type { Access } from './access';
import { type Content, pageFile, shell } from './page-files';
import { Views } from './views';

export interface Exchange {
  readonly raw: IncomingMessage;
  readonly response: ServerResponse;
  /** What the platform hands to a route, for the guards. */
  readonly given: unknown[];
  /** Tells the platform that the answer is no longer its business. */
  readonly take?: () => void;
}

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'none';script-src 'self';style-src 'self';connect-src 'self';img-src data:;base-uri 'none';form-action 'none';frame-ancestors 'none';require-trusted-types-for 'script'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

const json = (value: unknown): Content => ({
  type: 'application/json',
  body: JSON.stringify(value),
});

/** Answers all below the profiler's path. No route takes a body, so no SQL can be sent to it. */
export class Routes {
  private readonly views: Views;

  constructor(
    private readonly path: string,
    private readonly access: Access,
    private readonly store: ProfileStore,
    private readonly services: Services,
    readonly showValues: boolean,
  ) {
    this.views = new Views(store, services, showValues);
  }

  get isGuarded(): boolean {
    return this.access.guards.length > 0;
  }

  owns({ url = '' }: IncomingMessage): boolean {
    return url.startsWith(this.path) && /^($|[/?])/.test(url.slice(this.path.length));
  }

  async serve(exchange: Exchange): Promise<void> {
    exchange.take?.();
    const [status, { type, body }] = await this.answer(exchange).catch((error: unknown) => {
      const refusal = error instanceof Refusal ? error : this.failure(error);
      return [refusal.status, json({ message: refusal.message })] as const;
    });
    const { response } = exchange;
    // A guard may have answered by itself, as with a redirect to a login.
    if (response.headersSent) return;
    response.removeHeader('access-control-allow-origin');
    response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8` }).end(body);
  }

  private async answer({ raw, given }: Exchange): Promise<readonly [number, Content]> {
    const { access } = this;
    access.checkAddress(raw);
    const [address = '', query] = raw.url!.split('?');
    const method = raw.method === 'HEAD' ? 'GET' : raw.method;
    const route = `${method} ${address.slice(this.path.length) || '/'}`;
    if (route.startsWith('GET /page/')) return [200, await pageFile(route.split('/page/')[1]!)];
    if (route === 'GET /') {
      // A browser cannot send a token with a link. The page holds no data, and asks for one.
      const status = await access.checkGuards(given).then(() => 200, statusOf);
      return [status, await shell(address)];
    }
    access.checkOrigin(raw);
    await access.checkGuards(given);
    return [200, json(await this.data(route, new URLSearchParams(query)))];
  }

  private data(route: string, query: URLSearchParams): unknown {
    const { views, services, showValues } = this;
    if (route === 'GET /operations') return views.overview();
    if (route === 'GET /requests') return views.requests(query.get('operation'));
    if (route === 'DELETE /requests') return (this.store.clear(), {});
    const [, id] = /^GET \/requests\/([^/]+)$/.exec(route) ?? [];
    if (id) return views.request(this.profile(id));
    const [, of, index, action] =
      /^POST \/requests\/([^/]+)\/calls\/(\d+)\/(explain|sql)$/.exec(route) ?? [];
    if (!action) throw new Refusal(`The profiler has no such route: start at ${this.path}`, 404);
    const call = this.profile(of!).calls[Number(index)];
    if (!call) throw new Refusal('The request has no such call: count its calls from 0', 404);
    return (action === 'explain' ? explain : copyAsSql)(call, services, showValues);
  }

  private profile(id: string): Profile {
    const profile = this.store.find(id);
    if (profile) return profile;
    throw new Refusal(
      'This request is no longer kept, or went to another instance: send it again, straight to this one',
      404,
    );
  }

  private failure(error: unknown): Refusal {
    new Logger('Tandem').error('The profiler failed', (error as Error | undefined)?.stack);
    const cause = describeError(error, this.showValues);
    return new Refusal(`It failed with ${cause}. The application's log says more.`, 500);
  }
}

function statusOf(error: unknown): number {
  if (error instanceof Refusal) return error.status;
  throw error;
}
