import type { Driver } from 'typeorm';
import type { SqlServerDriver } from 'typeorm/driver/sqlserver/SqlServerDriver';
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import { ApplyValueTransformers } from 'typeorm/util/ApplyValueTransformers';
import { dataSourceOf } from '../../../peers/typeorm-versions';
import { applyChanges, byText, type Change } from '../text/words';
import { declareOutput, outputPastTriggers } from './output-clause';
import { stampInUtc } from './utc-now';
import { readWrite, type WriteStatement } from './write-statement';

const TEMPORAL = /^(date|time|(small)?datetime(2|offset)?)$/;

/** The value that the column's parameter or bulk cell is made from. */
export function persistentValue(value: unknown, column: ColumnMetadata): unknown {
  const driver = dataSourceOf(column.entityMetadata).driver;
  // TypeORM would read text as local time, and clear the milliseconds of the caller's own Date.
  if (!TEMPORAL.test(driver.normalizeType(column))) {
    return driver.preparePersistentValue(value, column);
  }
  const stored: unknown = column.transformer
    ? ApplyValueTransformers.transformTo(column.transformer, value)
    : value;
  return column.utc && stored instanceof Date ? stored.toISOString().slice(0, 10) : stored;
}

/** What any of the corrections below would look for. Most statements have none of it. */
const MAY_NEED_CORRECTING = /DEFAULT|OUTPUT|MERGE|CURRENT_TIMESTAMP|getdate|sysdatetime/i;

/** `local` is whether a column without a zone holds local time. */
export function ormDriver(driver: SqlServerDriver, local: boolean): Partial<Driver> {
  const escape = driver.escapeQueryWithParameters.bind(driver);
  const corrected = byText((text) => {
    const write = readWrite(text, dataSourceOf(driver));
    if (!write) return { text };
    const changes = [
      ...stampInUtc(write, local),
      ...outputPastTriggers(driver, write),
      ...lockForMerge(write),
    ];
    return { text: applyChanges(text, changes) };
  });

  const overrides: Partial<SqlServerDriver> = {
    preparePersistentValue: persistentValue,
    buildTableVariableDeclaration: (name, columns) => declareOutput(driver, name, columns),
    // Every statement of a query builder passes here, and none that the application wrote whole.
    escapeQueryWithParameters(...given) {
      const [text, values] = escape(...given);
      const isLeft = text.startsWith('SELECT ') || !MAY_NEED_CORRECTING.test(text);
      return [isLeft ? text : corrected(text).text, values];
    },
  };
  return overrides;
}

/** Otherwise two upserts of a new key may both find no row, and the second then fails to insert. */
function lockForMerge({ words, verb, afterTable }: WriteStatement): Change[] {
  if (verb !== 'merge') return [];
  const { start } = words[afterTable]!;
  return [{ start, end: start, text: 'WITH (UPDLOCK, HOLDLOCK) ' }];
}
