import { Module, type DynamicModule } from '@nestjs/common';
import type { EntitiesOptions } from './entities-options';
import { ENTITY_AUDITOR, EntityWriter } from './entity-writer';
import { entityController } from './entity.controller';
import { EntityListingError } from './listing.error';
import { validators } from './validators';

/**
 * List, create, read, replace, update and delete routes for the listed entities and no others.
 * It needs `TandemModule`, and is as open as the host's guards leave it.
 *
 * @example
 * EntitiesModule.register({ entities: { albums: Album, artists: Artist }, guards: [AuthGuard] })
 */
@Module({})
export class EntitiesModule {
  /** Makes a controller for each entity. A listing that cannot be served stops the start. */
  static register(options: EntitiesOptions): DynamicModule {
    const { entities, imports, auditor } = options;
    // A missing package stops the start, and not the first request.
    validators();
    const served = Object.entries(entities).map(([name, listed]) => {
      if (!/^[\w-]+$/.test(name)) {
        throw new EntityListingError(`"${name}" must be letters, digits, "-" and "_": rename it`);
      }
      const listing = typeof listed === 'function' ? { entity: listed } : listed;
      return entityController(name, listing, options);
    });
    return {
      module: EntitiesModule,
      imports,
      providers: [
        EntityWriter,
        ...served.map(({ provider }) => provider),
        ...(auditor ? [{ provide: ENTITY_AUDITOR, useClass: auditor }] : []),
      ],
      controllers: served.map(({ controller }) => controller),
    };
  }
}
