import { InvalidQueryError } from '../errors/tandem.errors';
import type { Engine } from './engine';
import { ByEngine, Identifier, NamedText, Sql, Template } from './fragments';
import { jsonText } from './json-text';
import { likePattern } from './like-pattern';
import { TableValue, TypedValue, ValueList } from './parameters';
import { rowsTable } from './rows-table';

export type { Sql };

/**
 * Builds a query. Every value becomes a parameter, and other fragments nest.
 *
 * @example
 * sql`select id, name from products where category_id = ${categoryId}`;
 */
export function sql(strings: TemplateStringsArray, ...values: unknown[]): Sql {
  if (!Array.isArray(strings?.raw)) {
    throw new InvalidQueryError('sql is a template tag: for text from elsewhere, use sql.text()');
  }
  return new Template(strings, values);
}

const part = (value: unknown): Sql => new Template(['', ''], [value]);

// As properties that are assigned to the function, these would be published without their comments.
// eslint-disable-next-line @typescript-eslint/no-namespace
export namespace sql {
  /** A fragment of no text, for the branch of a condition that adds nothing. */
  export const empty: Sql = sql``;

  /**
   * A query from text that you trust, with `:name` for each value.
   *
   * @example
   * sql.text('select name from products where id in (:ids)', { ids: [1, 2] });
   */
  export const text = (text: string, parameters: object = {}): Sql =>
    new NamedText(text, parameters);

  /**
   * The members of an `in (…)`, from none to any number. `type` declares them on SQL Server.
   *
   * @example
   * sql`select name from products where id in (${sql.list(ids)})`;
   */
  export const list = (values: Iterable<unknown>, type?: string): Sql => {
    if (typeof values !== 'object' || !values?.[Symbol.iterator]) {
      throw new InvalidQueryError('sql.list() takes an array or another iterable of values');
    }
    return part(new ValueList([...values], type));
  };

  /**
   * A table of any number of rows, none included. A row is an object, or an array in the order of
   * `columns`. A value that is longer than its type is not cut, and a `json` column takes any JSON value.
   *
   * @example
   * sql`update products set price = t.price
   *     from ${sql.rows(prices, { sku: 'varchar(20)', price: 'decimal(9, 2)' })} as t
   *     where products.sku = t.sku`;
   */
  export const rows = (rows: Iterable<object>, columns: Readonly<Record<string, string>>): Sql =>
    rowsTable(rows, columns);

  /**
   * Any JSON value, as its text: also an array, a string, or `null`, which is JSON's and not NULL.
   *
   * @example
   * sql`update products set tags = ${sql.json(['tea', 'green'])} where id = ${id}`;
   */
  export const json = (value: unknown): unknown => new TypedValue(jsonText(value), 'json');

  /**
   * The `like` pattern for what starts with the text, in which `%`, `_` and `[` mean themselves.
   * `type` declares it on SQL Server, where the index of a `varchar` column needs `'varchar'`.
   *
   * @example
   * sql`select id from products where name like ${sql.startsWith('100%')}`;
   */
  export const startsWith = (text: string, type?: string): Sql => likePattern('', text, '%', type);

  /** As `startsWith`, for what ends with the text. */
  export const endsWith = (text: string, type?: string): Sql => likePattern('%', text, '', type);

  /** As `startsWith`, for what has the text anywhere. */
  export const contains = (text: string, type?: string): Sql => likePattern('%', text, '%', type);

  /** Values or fragments, with commas or the separator between them. */
  export const join = (items: readonly unknown[], separator: Sql = sql`, `): Sql => {
    const values = items.flatMap((item, index) => (index === 0 ? [item] : [separator, item]));
    return new Template(new Array<string>(values.length + 1).fill(''), values);
  };

  /**
   * A `where` clause of the conditions that are present, or nothing.
   *
   * @example
   * sql`select id from orders ${sql.where(status && sql`status = ${status}`)}`;
   */
  export const where = (...conditions: (Sql | false | null | undefined | '' | 0)[]): Sql => {
    const present = conditions.filter((condition) => condition && condition !== sql.empty);
    if (!present.every((condition) => condition instanceof Sql)) {
      throw new InvalidQueryError('sql.where() takes conditions that the sql tag built');
    }
    const enclosed = present.map((condition) => sql`(${condition})`);
    return present.length > 0 ? sql`where ${sql.join(enclosed, sql` and `)}` : sql.empty;
  };

  /** A quoted name; several parts are joined by dots. */
  export const identifier = (...parts: string[]): Sql => {
    if (parts.length === 0 || parts.some((name) => !name || name.includes('\0'))) {
      throw new InvalidQueryError(
        'An identifier cannot be empty or hold a NUL: pass each part of the name as text',
      );
    }
    return new Identifier(parts);
  };

  /**
   * A value with the type that SQL Server declares it as. PostgreSQL infers the type.
   *
   * @example
   * sql`select id from products where sku = ${sql.typed(sku, 'varchar(20)')}`;
   */
  export const typed = (value: unknown, type: string): unknown => new TypedValue(value, type);

  /**
   * A table-valued parameter. On PostgreSQL it is an array of the composite type.
   *
   * @example
   * sql.table('order_lines', { product_id: 'int', quantity: 'int' }, [[1, 2]]);
   */
  export const table = (
    typeName: string,
    columns: Readonly<Record<string, string>>,
    rows: readonly (readonly unknown[])[],
  ): unknown => new TableValue(typeName, columns, rows);

  /** For the rare fragment that no one text can say to both engines. */
  export const byEngine = (choices: Readonly<Record<Engine, Sql>>): Sql => new ByEngine(choices);
}
