import type { Describer } from '../contract/describer';
import type { Engine } from '../sql-text/engine';
import { scan, type Token } from '../sql-text/scanner';
import { type Described, describeStatement, isUse } from './describe-statement';
import { isWord } from './edits';
import type { ParameterModel, QueryModel } from './model';
import { nameColumns, refuseStars } from './name-columns';
import { type Outline, outlineOf, Outliner } from './outline/outline';
import { UNKNOWN } from './outline/value';
import { type QueryFile, QueryFileError } from './query-file';
import { readFields } from './read-fields';
import { argumentOf, type Fail, parameterOf, rowsIn, rowsParameter } from './read-parameters';
import { readStatement, type Statement } from './statement';

const WRITES = /^(insert|update|delete|merge|into|exec|execute|call|create|alter|drop|truncate)$/i;

/** Describes queries by their headers and by the live database, without running them. */
export class QueryReader {
  private readonly outliner: Outliner;

  constructor(private readonly describer: Describer) {
    this.outliner = new Outliner(describer);
  }

  async read(source: QueryFile): Promise<QueryModel> {
    const fail: Fail = (offset, cause) => {
      throw new QueryFileError(source, offset, cause);
    };
    const { describer, outliner } = this;
    const statement = readStatement(source, describer.engine);
    const { header, marks } = statement;
    const tokens = scan(statement.file.text, describer.engine);
    const uses = [...new Set(tokens.filter(isUse).map(({ text }) => text.slice(1)))];
    const writes = isWrite(tokens);
    if (header.cache && writes)
      fail(header.cache.at, '@cache needs a statement that only reads: remove the tag');

    const outline = await outliner.outline(statement.file.text, { rows: rowsIn(header) });
    const models: ParameterModel[] = [];
    const standIns = new Map<string, string>();
    for (const [name, note] of header.parameters) {
      // pgtyped lets one stand unused, and its single row has become a parameter for each column.
      if (note.expands && !uses.includes(name)) continue;
      if (!uses.includes(name))
        fail(note.at, `the statement has no parameter :${name}: use it, or remove its @param`);
      if (!note.columns) continue;
      const { model, standIn } = await rowsParameter(name, note, { outline, describer }, fail);
      models.push(model);
      standIns.set(name, standIn);
    }

    const { file, described, renamed } = await this.describe(statement, outline, standIns);
    const casts = new Map<string, string | undefined>();
    described.names.forEach((name, at) => {
      const findings = {
        note: header.parameters.get(name),
        mark: marks.get(name),
        use: outline.parameters.get(name),
        described: described.parameters[at]!,
      };
      models.push(parameterOf(name, { ...findings, tokens, writes }, fail));
      casts.set(`:${name}`, findings.described.castTo);
    });
    const parameters = uses.map((name) => models.find((one) => one.name === name)!);
    const typed = await outliner.outline(file.text, {
      rows: rowsIn(header, parameters),
      argument: (name) => {
        const parameter = parameters.find((one) => one.name === name);
        return parameter ? argumentOf(parameter) : UNKNOWN;
      },
    });

    const returns = header.returns ?? (described.columns.length > 0 ? 'many' : 'affected');
    if (described.columns.length === 0 && header.returns !== 'affected') {
      const refuse = (cause: string): never => {
        throw new QueryFileError(file, 0, cause);
      };
      if (typed.lists?.[0]?.length)
        refuse(
          'the statement gives columns, but this server cannot describe them: run it with SqlService instead',
        );
      if (returns !== 'affected')
        refuse(
          `@returns ${returns} needs a statement that gives columns: select or return some, or remove the tag`,
        );
    }
    if (header.page && returns !== 'many')
      fail(header.page.at, '@page needs @returns many: remove one of the two tags');
    if (header.cache && returns === 'affected')
      fail(header.cache.at, '@cache needs rows to keep: select some, or remove the tag');
    if (needsNames(statement)) refuseStars(file, typed);

    const cast = ({ text }: Token): string =>
      casts.get(text) ? `cast(${text} as ${casts.get(text)})` : text;
    return {
      header,
      text: scan(file.text, describer.engine).map(cast).join(''),
      portableText: file.text,
      columnNames: renamed ? undefined : described.columns.map(({ name }) => name),
      returns,
      writes,
      parameters,
      ...readFields({ ...statement, file }, described.columns, typed, fail),
    };
  }

  /** Names the columns by the catalog and then, for what only it can tell, by the server. */
  private async describe(
    statement: Statement,
    outline: Outline,
    standIns: Map<string, string>,
  ): Promise<{ file: QueryFile; described: Described; renamed: boolean }> {
    const { header } = statement;
    let { file } = statement;
    let described: Described | undefined;
    let renamed = false;
    for (let round = 0; ; round++) {
      const names = described?.columns.map(({ name }) => name);
      const named = needsNames(statement) && round < 2 && nameColumns(file, outline, names);
      if (named && named.file.text !== file.text) {
        [file, renamed] = [named.file, renamed || named.renamed];
        outline = await this.outliner.outline(file.text, { rows: rowsIn(header) });
      } else if (described) {
        return { file, described, renamed };
      }
      described = await describeStatement(this.describer, file, { header, outline, standIns });
    }
  }
}

const needsNames = ({ header: { returns } }: Statement): boolean =>
  returns !== 'affected' && returns !== 'scalar';

/** A locking read counts, as in `for update`. */
const isWrite = (tokens: readonly Token[]): boolean =>
  tokens
    .filter(isWord)
    .some(
      ({ kind, text }, at, words) =>
        kind === 'word' && WRITES.test(text) && !/^(\.|as)$/i.test(words[at - 1]?.text ?? ''),
    );

/** The SQL of the file for the engine that is not connected. Its `*` gives the columns of `query`. */
export function counterpartOf(source: QueryFile, engine: Engine, query: QueryModel): string {
  const statement = readStatement(source, engine);
  const outline = outlineOf(statement.file.text, engine);
  const hasStar = outline.lists?.flat().some(({ star }) => star !== undefined);
  if (!hasStar || query.returns === 'affected' || query.returns === 'scalar')
    return statement.file.text;
  const { file } = nameColumns(statement.file, outline, query.columnNames);
  refuseStars(file, outlineOf(file.text, engine));
  return file.text;
}
