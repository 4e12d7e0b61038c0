import type { EngineAdapter } from '../../contract/engine-adapter';
import { readPostgresCatalog } from './catalog/catalog';
import { PostgresDescriber } from './catalog/describer';
import { explainOnPostgres, onlyReads } from './catalog/explain';
import { readPostgresTableGraph } from './catalog/table-graph';
import { postgresOptions } from './connection/postgres-options';
import { PostgresDialect } from './postgres-dialect';

export const postgres: EngineAdapter = {
  engine: 'postgres',
  ormType: 'postgres',
  dialect: (dataSource, options) => new PostgresDialect(dataSource, options),
  describer: (dataSource) => new PostgresDescriber(dataSource),
  readCatalog: readPostgresCatalog,
  readTableGraph: readPostgresTableGraph,
  explain: explainOnPostgres,
  onlyReads,
  takesUrl: (url) => /^postgres(ql)?:\/\//i.test(url),
  connectionOptions: postgresOptions,
};
