import { InvalidValueError } from '../../errors/database.errors';
import { InvalidCursorError, TooManyRowsError } from '../../errors/tandem.errors';
import type { ParameterModel, QueryModel } from '../../query-files/model';
import { canParse, parseValue } from '../../query-files/parse-value';
import { type QueryFile, QueryFileError } from '../../query-files/query-file';
import { sql } from '../../sql-text/sql';
import type { Page } from '../../sql/query-options';
import type { SqlService } from '../../sql/sql.service';
import { parseLimit, refuseUnknown } from '../paging';
import { invalid, invalidCursor, refusal } from '../refusals';

const PAGING = ['limit', 'cursor'];

/** One file, checked to be fit for serving. */
export class View {
  constructor(
    readonly name: string,
    readonly query: QueryModel,
    file: QueryFile,
  ) {
    const { header, writes, returns, parameters } = query;
    const odd = parameters.find(
      ({ name, type }) => !canParse(type) || (header.page && PAGING.includes(name)),
    );
    const fault =
      (writes && 'a view must only read: move this file out of the folder') ||
      (returns !== 'many' && 'a view gives a list: select columns, and remove any @returns') ||
      (odd && `a query string cannot carry :${odd.name}; change its name or its type`);
    if (fault) throw new QueryFileError(file, 0, fault);
  }

  async read(
    db: SqlService,
    given: Record<string, unknown>,
    maxRows: number,
  ): Promise<Page<unknown>> {
    const { header, text, parameters, columns } = this.query;
    const { page, keys, cache } = header;
    refuseUnknown(given, [...parameters.map(({ name }) => name), ...(page ? PAGING : [])]);
    const values = parameters.map((one) => [one.name, valueOf(one, given[one.name])] as const);
    const query = sql.text(text, Object.fromEntries(values));
    const options = {
      name: `view ${this.name}`,
      keys: keys?.columns,
      columns,
      cache: cache && { ttlMs: cache.ttlMs },
      standardMapping: true,
      replica: true,
    };
    try {
      if (!page) return { items: await db.all(query, { ...options, maxRows }), nextCursor: null };
      const [limit, cursor] = [parseLimit(given.limit), given.cursor as string | undefined];
      return await db.page(query, { ...options, orderBy: page.orderBy, limit, cursor });
    } catch (error) {
      if (error instanceof InvalidCursorError) throw invalidCursor();
      if (error instanceof TooManyRowsError) {
        throw refusal(400, 'too_many_rows', `The view has more than ${maxRows} rows: narrow it`);
      }
      if (error instanceof InvalidValueError) {
        throw refusal(
          400,
          'invalid_value',
          'A value is out of range for this view: check the parameters',
        );
      }
      throw error;
    }
  }
}

function valueOf(parameter: ParameterModel, given: unknown): unknown {
  const { name, type, range, isList, fallback, declareAs } = parameter;
  const parse = (text: unknown): unknown => {
    if (typeof text !== 'string') throw invalid(name, 'must be given once');
    const parsed = parseValue(text, type, range);
    if ('expected' in parsed) throw invalid(name, `must be ${parsed.expected}`);
    return parsed.value;
  };
  if (given === undefined && fallback === undefined) throw invalid(name, 'is required');
  if (isList) return sql.list([given].flat().map(parse), declareAs);
  const value = given === undefined ? fallback : parse(given);
  return declareAs ? sql.typed(value, declareAs) : value;
}
