import {
  type CanActivate,
  Controller,
  type DynamicModule,
  Get,
  Inject,
  Module,
  type ModuleMetadata,
  Req,
  type Type,
  UseGuards,
} from '@nestjs/common';
import { CacheService } from '../../cache/cache.service';
import { DESCRIBER, type Describer } from '../../contract/describer';
import type { Page } from '../../sql/query-options';
import { SqlService } from '../../sql/sql.service';
import { decorate } from '../decorate';
import { swagger } from '../swagger';
import type { View } from './view';
import { describeViews, findViews } from './view-files';
import { objectOf, pageOf, parameterOf, swaggerOf } from './view-schemas';

/** The options of `ViewsModule.register`. */
export interface ViewsOptions {
  /** Each `.sql` file in it becomes a route with the file's name, or one for each of its queries. */
  readonly folder: string;
  /** Default `api/views`. */
  readonly path?: string;
  /** A view without `@page` that has more rows answers 400. Default 1,000. */
  readonly maxRows?: number;
  /** For every route, beside the host's global guards. */
  readonly guards?: readonly (Type<CanActivate> | CanActivate)[];
  /** For every route's method, or chosen by the view's name, which the list of views lacks. */
  readonly decorators?:
    readonly MethodDecorator[] | ((view?: string) => readonly MethodDecorator[]);
  /** Modules that provide what the guards inject. */
  readonly imports?: ModuleMetadata['imports'];
}

/**
 * Serves a folder of `.sql` files as read-only routes. The database describes them at start, and
 * a file that it refuses stops the application there. It is as open as the host's guards leave it.
 *
 * @example
 * ViewsModule.register({ folder: 'sql/views', guards: [AuthGuard] })
 */
@Module({})
export class ViewsModule {
  /** Reads the folder at once, and makes a controller for each view. */
  static register(options: ViewsOptions): DynamicModule {
    const found = findViews(options.folder);
    // NestJS 10 takes two modules for one if their tokens and classes have the same names.
    const token = Symbol(`${options.folder} at ${options.path}`);
    const controllers = found.map(({ name }, at) => viewController(token, name, at, options));
    let described = false;
    const useFactory = async (describer: Describer, cache: CacheService): Promise<View[]> => {
      const views = await describeViews(found, describer, cache);
      if (described) return views;
      // Their types are known only now. Swagger reads them later still.
      views.forEach((view, at) => decorate(controllers[at]!, 'get', swaggerOf(view)));
      described = true;
      return views;
    };
    return {
      module: ViewsModule,
      imports: options.imports,
      providers: [{ provide: token, inject: [DESCRIBER, CacheService], useFactory }],
      controllers: [listController(token, options), ...controllers],
    };
  }
}

function mount(controller: Type, options: ViewsOptions, view?: string): Type {
  const { path = 'api/views', guards = [], decorators = [] } = options;
  Reflect.decorate(
    [Controller(path), swagger().ApiTags('Views'), UseGuards(...guards)],
    controller,
  );
  decorate(controller, 'get', [
    Get(view),
    ...(typeof decorators === 'function' ? decorators(view) : decorators),
  ]);
  return controller;
}

function listController(token: symbol, options: ViewsOptions): Type {
  const { ApiOkResponse, ApiOperation } = swagger();
  const text = { type: 'string' };
  const parameter = objectOf({
    name: text,
    required: { type: 'boolean' },
    schema: { type: 'object' },
  });
  const item = objectOf({
    name: text,
    description: text,
    parameters: { type: 'array', items: parameter },
  });

  class ViewsController {
    constructor(@Inject(token) private readonly views: View[]) {}

    @ApiOperation({ operationId: 'views', summary: 'List the views and their parameters' })
    @ApiOkResponse({ description: 'All views', schema: pageOf(item) })
    get(): Page<object> {
      const items = this.views.map(({ name, query }) => {
        return {
          name,
          description: query.header.doc,
          parameters: query.parameters.map(parameterOf),
        };
      });
      return { items, nextCursor: null };
    }
  }
  return mount(ViewsController, options);
}

function viewController(token: symbol, name: string, at: number, options: ViewsOptions): Type {
  class ViewController {
    constructor(
      @Inject(token) private readonly views: View[],
      private readonly db: SqlService,
    ) {}

    get(@Req() { query }: { query: Record<string, unknown> }): Promise<Page<unknown>> {
      return this.views[at]!.read(this.db, query, options.maxRows ?? 1000);
    }
  }
  return mount(ViewController, options, name);
}
