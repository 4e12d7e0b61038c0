import { plural } from 'pluralize';
import type { Engine } from '../../sql-text/engine';
import type { Builder } from '../../telemetry/call-sites/orm-entries';
import { splitWords } from '../../values/naming';
import { Refusal } from '../refusal';
import { countStatement } from './count-statement';
import { type Draft, entityStatement } from './entity-statement';
import { type KeptRead, rebuild } from '../record/kept-read';
import { dropParentheses, layOut, shortenAliases } from './layout';
import { nameParameters } from './name-parameters';
import { type SelectList, selectListOf } from './select-list';

export interface Converted {
  readonly fileName: string;
  readonly header: string[];
  readonly statement: string;
  /** They stay on the server. */
  readonly values: Record<string, unknown>;
  readonly keys: string[];
  readonly one: boolean;
  readonly notes: string[];
}

/** A longer alias is cut short by PostgreSQL, and refused by SQL Server. */
const LONGEST_ALIAS: Record<Engine, number> = { postgres: 63, sqlserver: 128 };

/** Writes a read as a file for the generator, or says why it cannot be one. */
export function convert(read: KeptRead, engine: Engine, showValues: boolean): Converted {
  const builder = rebuild(read, 'join');
  const { lockMode, mainAlias, commonTableExpressions } = builder.expressionMap;
  if (read.method === 'getExists')
    throw new Refusal('It only asks whether a row exists: keep it in TypeORM');
  if (lockMode)
    throw new Refusal(
      'It takes or checks a lock, which belongs with the write that follows: keep it in TypeORM',
    );
  const writes = commonTableExpressions.some(({ queryBuilder: query }) =>
    /\b(insert|update|delete|merge)\b/i.test(typeof query === 'string' ? query : query.getQuery()),
  );
  if (writes)
    throw new Refusal('It writes as well as reads, so it is not run again: write its file by hand');

  const one = read.method.endsWith('One');
  const isRaw = /^getRaw(One|Many)$/.test(read.method);
  if (!isRaw && !mainAlias?.hasMetadata)
    throw new Refusal('It reads no entity: read it with getRawMany');
  const counts = read.method === 'getCount';
  const list = isRaw || counts ? undefined : selectListOf(builder);
  const draft = list
    ? entityStatement(builder, list, one)
    : (counts ? countStatement : rawStatement)(builder);
  if (list) checkAliases(list, engine);
  const { tokens, values } = nameParameters(draft, engine, !showValues);
  const notes = [...(list?.notes ?? [])];
  if (read.method === 'getManyAndCount')
    notes.push('The count is a query of its own, and is not in this file.');
  if (/\b0=1\b/.test(draft.text))
    notes.push('An empty list became 0=1. Copy a call whose list has members.');

  const entity = mainAlias?.hasMetadata ? mainAlias.metadata.name : 'row';
  const words = splitWords(entity.replace(/(?<=.)Entity$/, ''), /[\W_]/).join('-');
  const paging = Object.keys(values).filter(
    (name) => /^(take|skip)$/.test(name) && typeof values[name] === 'number',
  );
  const keys = list?.keys ?? [];
  return {
    fileName: `${one ? `get-${words}` : `${counts ? 'count' : 'list'}-${plural(words)}`}.sql`,
    header: [
      ...(one ? ['@returns maybeOne'] : []),
      ...(counts ? ['@returns scalar'] : []),
      ...(keys.length > 0 ? [`@keys ${keys.join(', ')}`] : []),
      ...paging.map((name) => `@param ${name} integer`),
    ],
    statement: layOut(dropParentheses(shortenAliases(tokens, builder))),
    ...{ values, keys, one, notes },
  };
}

function rawStatement(builder: Builder): Draft {
  return { text: builder.getQuery(), parameters: builder.getParameters() };
}

function checkAliases({ columns }: SelectList, engine: Engine): void {
  if (columns.size === 0)
    throw new Refusal('It selects no column of its entity: select one, or read it with getRawMany');
  const long = [...columns.keys()].find(
    (alias) => Buffer.byteLength(alias) > LONGEST_ALIAS[engine],
  );
  if (!long) return;
  throw new Refusal(
    `The alias "${long}" would be longer than the ${LONGEST_ALIAS[engine]} bytes that the server allows: read that relation by a query of its own`,
  );
}
