import type * as Transformer from 'class-transformer';
import type * as Validator from 'class-validator';
import { loadPeer } from '../../peers/load-peer';

interface Validators {
  readonly validator: typeof Validator;
  readonly transformer: typeof Transformer;
  /** class-transformer has no public way to ask about `@Exclude`; @nestjs/mapped-types does the same. */
  readonly storage: {
    defaultMetadataStorage: {
      findExcludeMetadata(target: unknown, property: string): unknown;
      findExposeMetadata(target: unknown, property: string): unknown;
      getStrategy(target: unknown): string;
    };
  };
}

const USER = 'EntitiesModule';
let loaded: Validators | undefined;

export const validators = (): Validators =>
  (loaded ??= {
    validator: loadPeer('class-validator', USER),
    transformer: loadPeer('class-transformer', USER),
    storage: loadPeer('class-transformer/cjs/storage', USER),
  });
