import { Controller, Inject, type Provider, Req, Res, UseGuards, type Type } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { dataSourceOf } from '../../peers/typeorm-versions';
import { Transactions } from '../../runtime/transactions';
import { decorate } from '../decorate';
import { swagger } from '../swagger';
import { toRefusal } from './database-refusals';
import { type EntitiesOptions, type EntityListing, OPERATIONS } from './entities-options';
import { type EntityPage, loadEntity, loadPage } from './entity-reader';
import { EntityWriter, type HttpRequest } from './entity-writer';
import { type Key, keyFromPath, keyOf, keyToPath } from './keys';
import { typeName } from './openapi-schemas';
import { etagOf, represent, type Row } from './representation';
import { describeResource, type Resource } from './resource';
import { routesOf } from './routes';

const Reply = (): ParameterDecorator => Res({ passthrough: true });

/** A controller of its own for each entity: the router, not a lookup, turns a name into one. */
export function entityController(
  name: string,
  listing: EntityListing,
  { path = 'api/entities', guards = [], decorators = [] }: EntitiesOptions,
): { controller: Type; provider: Provider } {
  const operations = listing.operations ?? OPERATIONS;
  // NestJS 10 takes two modules for one if their tokens and classes have the same names.
  const token = Symbol(`${path}/${name}`);

  @Controller(`${path}/${name}`)
  @(swagger().ApiTags(name))
  @UseGuards(...guards)
  class EntityController {
    constructor(
      @Inject(token) private readonly resource: Resource,
      private readonly transactions: Transactions,
      private readonly writer: EntityWriter,
      private readonly host: HttpAdapterHost,
    ) {}

    list(@Req() request: HttpRequest): Promise<EntityPage> {
      const loading = loadPage(this.transactions.manager, this.resource, request.query);
      return this.refusing(request, loading);
    }

    read(@Req() request: HttpRequest, @Reply() reply: unknown): Promise<Row> {
      const loading = loadEntity(this.transactions.manager, this.resource, this.key(request));
      return this.answer(request, reply, loading);
    }

    async create(@Req() request: HttpRequest, @Reply() reply: unknown): Promise<Row> {
      const creating = this.writer.create(this.resource, request);
      const row = await this.answer(request, reply, creating);
      const list = String(this.host.httpAdapter.getRequestUrl(request)).replace(/\/?(\?.*)?$/s, '');
      const key = keyToPath(this.resource, keyOf(this.resource, await creating));
      this.host.httpAdapter.setHeader(reply, 'Location', `${list}/${key}`);
      return row;
    }

    replace(@Req() request: HttpRequest, @Reply() reply: unknown): Promise<Row> {
      const changing = this.writer.change(this.resource, this.key(request), request, true);
      return this.answer(request, reply, changing);
    }

    update(@Req() request: HttpRequest, @Reply() reply: unknown): Promise<Row> {
      const changing = this.writer.change(this.resource, this.key(request), request, false);
      return this.answer(request, reply, changing);
    }

    delete(@Req() request: HttpRequest): Promise<void> {
      const removing = this.writer.remove(this.resource, this.key(request), request);
      return this.refusing(request, removing, true);
    }

    private key(request: HttpRequest): Key {
      return keyFromPath(this.resource, request.params);
    }

    private async answer(
      request: HttpRequest,
      reply: unknown,
      work: Promise<object>,
    ): Promise<Row> {
      const entity = await this.refusing(request, work);
      this.host.httpAdapter.setHeader(reply, 'ETag', etagOf(this.resource, entity));
      return represent(this.resource, entity);
    }

    private refusing<T>(request: HttpRequest, work: Promise<T>, deleting = false): Promise<T> {
      const conditional = request.headers['if-match'] !== undefined;
      return work.catch((error: unknown) => {
        throw toRefusal(error, this.resource, { deleting, conditional });
      });
    }
  }

  // The host's own come now, in time for Nest to find the guards and interceptors among them.
  for (const operation of operations) {
    const route = { entity: name, operation, writes: operation !== 'list' && operation !== 'read' };
    decorate(
      EntityController,
      operation,
      typeof decorators === 'function' ? decorators(route) : decorators,
    );
  }
  Object.defineProperty(EntityController, 'name', { value: `${typeName(name)}Controller` });

  // Keys and schemas are known only once TypeORM has started, and Nest reads routes after that.
  // The controller cannot add them itself: behind a request-scoped guard, none is made at start.
  let routed = false;
  const useFactory = ({ manager }: Transactions): Resource => {
    const resource = describeResource(name, listing, dataSourceOf(manager));
    if (routed) return resource;
    const routes = routesOf(resource);
    for (const operation of operations) decorate(EntityController, operation, routes[operation]);
    routed = true;
    return resource;
  };
  const provider = { provide: token, inject: [Transactions], useFactory };
  return { controller: EntityController, provider };
}
