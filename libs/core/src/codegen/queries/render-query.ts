import type { QueryModel, ValueField } from '../../query-files/model';
import type { Engine } from '../../sql-text/engine';
import { docComment, list, literal } from '../source-text';
import type { QueryModule } from './name-queries';
import { argument, declaration } from './render-parameters';
import { objectType, property, valueType } from './render-types';

const METHODS = {
  many: 'all',
  one: 'one',
  maybeOne: 'maybeOne',
  scalar: 'scalar',
  affected: 'execute',
};

const template = (text: string): string => `\`${text.replace(/\\|`|\$\{/g, '\\$&')}\``;

/** One module for a query: its types, its function, and its SQL for `multiple` and `stream`. */
export function renderQuery(
  { name, origin, query: source }: QueryModule,
  query: QueryModel,
  texts: Readonly<Record<Engine, string>>,
  library: string,
): string {
  const { header, returns, writes, parameters, fields } = query;
  const Name = name.replace(/^./, (first) => first.toUpperCase());
  const row = returns === 'scalar' ? valueType(fields[0] as ValueField) : `${Name}Row`;
  const result = header.page
    ? `Page<${row}>`
    : { many: `${row}[]`, one: row, maybeOne: `${row} | null`, scalar: row, affected: 'number' }[
        returns
      ];

  const allOptional = parameters.every(({ fallback }) => fallback !== undefined);
  const params =
    parameters.length > 0 ? [`params: ${Name}Params${allOptional ? ' = {}' : ''}`] : [];
  const values =
    parameters.length > 0
      ? `${list('const values = {', parameters.map(argument), '};', '  ')}\n`
      : '';
  const textOf = (engine: Engine): string =>
    `sql.text(${template(`\n${texts[engine]}`)}${values && ', values'})`;
  const text =
    texts.postgres === texts.sqlserver && Object.keys(source.files).length === 1
      ? textOf('postgres')
      : `sql.byEngine({\n    postgres: ${textOf('postgres')},\n    sqlserver: ${textOf('sqlserver')},\n  })`;

  const orderBy = Object.entries(header.page?.orderBy ?? {}).map(
    ([key, way]) => `${property(key)}: '${way}'`,
  );
  const renames = Object.entries(query.columns).map(
    ([key, to]) => `${literal(key)}: ${literal(to)}`,
  );
  const options = [
    `name: '${name}'`,
    ...(returns === 'affected' ? [] : ['standardMapping: true']),
    ...(header.keys ? [`keys: [${header.keys.columns.map(literal).join(', ')}]`] : []),
    ...(header.page ? [`orderBy: { ${orderBy.join(', ')} }`] : []),
    ...(renames.length > 0 ? [`columns: { ${renames.join(', ')} }`] : []),
    ...(header.cache ? [`cache: { ttlMs: ${header.cache.ttlMs} }`] : []),
    '...options',
  ];
  const isRead = !writes && returns !== 'affected';
  const own = isRead ? 'StatementOptions' : "Omit<StatementOptions, 'cache'>";
  const optionsType = own + (header.page ? ' & { limit?: number; cursor?: string | null }' : '');
  const method = `${header.page ? 'page' : METHODS[returns]}${returns === 'affected' ? '' : `<${row}>`}`;
  const imports = [
    ...(header.page ? ['type Page'] : []),
    'sql',
    'type Sql',
    'type SqlService',
    'type StatementOptions',
  ];

  const parts = [
    `${origin}\n${list('import {', imports, `} from ${literal(library)};`)}`,
    parameters.length > 0 &&
      `export interface ${Name}Params {\n${parameters.map(declaration).join('')}}`,
    returns !== 'scalar' &&
      returns !== 'affected' &&
      `export interface ${row} ${objectType(fields, '')}`,
    `export function ${name}Sql(${params.join('')}): Sql {\n${values}  return ${text};\n}`,
    [
      ...docComment(header.doc),
      list(
        `export function ${name}(`,
        ['db: SqlService', ...params, `options?: ${optionsType}`],
        `): Promise<${result}> {`,
      ),
      list(`return db.${method}(${name}Sql(${values && 'params'}), {`, options, '});', '  '),
      '}',
    ].join('\n'),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
