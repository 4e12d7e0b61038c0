export type {
  AuditedChange,
  EntitiesOptions,
  EntityAuditor,
  EntityListing,
  EntityOperation,
  EntityRoute,
} from './entities/entities-options';
export { EntitiesModule } from './entities/entities.module';
export { EntityChanged } from './entities/entity-changed.event';
export { EntityListingError } from './entities/listing.error';
export { OperationInterceptor } from './operation.interceptor';
export { ViewsModule, type ViewsOptions } from './views/views.module';
