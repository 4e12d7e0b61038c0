import { setOf, type Word } from '../text/words';
import { passRest } from './expressions';
import {
  contentOf,
  isVariable,
  lacksSchema,
  partsOf,
  prefix,
  qualifyName,
  qualifyString,
  readName,
} from './names';
import { type Reader, unsafe } from './reader';

/*
 * The server finds its own procedures under any schema, and then looks in the default schema for
 * what their arguments name. Another name that starts with sp_ is taken to be the tenant's own.
 */

/** These name no object, or take its schema as an argument. */
const SHARED = setOf(`
  sp_getapplock sp_releaseapplock sp_set_session_context sp_who sp_who2 sp_lock sp_helpdb
  sp_xml_preparedocument sp_xml_removedocument
  sp_addextendedproperty sp_updateextendedproperty sp_dropextendedproperty`);
/** The first parameter of each of these is an object's name. */
const TAKES_NAME = new Map(
  Object.entries({
    objname: `sp_help sp_helptext sp_helpindex sp_helpconstraint sp_helpstats sp_spaceused
      sp_depends sp_recompile sp_rename`,
    tabname: 'sp_helptrigger',
    tblname: 'sp_autostats',
    viewname: 'sp_refreshview',
    name: 'sp_refreshsqlmodule',
    triggername: 'sp_settriggerorder',
    sequence_name: 'sp_sequence_get_range',
    tablenamepattern: 'sp_tableoption',
  }).flatMap(([parameter, all]) => [...setOf(all)].map((name) => [name, parameter] as const)),
);
/** These take SQL as text, or a name without a place for its schema. */
const REFUSED = new RegExp(
  `^sp_(${[
    'executesql|sqlexec|execute(_external_script|_remote)?|prepare|prepexec(rpc)?|send_dbmail',
    'cursor(open|prepare|prepexec)|msforeach\\w+|describe_(first_result_set|undeclared_parameters)',
    '(tables|columns|sproc_columns|special_columns|statistics)(_\\d+|_ex)?|[pf]keys|stored_procedures',
    '(table|column)_privileges|(un)?bind(rule|efault)|changeobjectowner|indexoption|(add|drop)type',
    'create_plan_guide|helprotect|fulltext_(table|column)',
  ].join('|')})$`,
);

/** Whether it is one of the server's procedures that a tenant calls as it is. Refuses dynamic SQL. */
export function isShared(procedure: string): boolean {
  const name = procedure.toLowerCase();
  if (REFUSED.test(name)) throw unsafe(name);
  return SHARED.has(name) || TAKES_NAME.has(name);
}

/** How many parts of the name that a procedure is given come after its schema. */
function ownParts(procedure: string, name: string, kind: unknown): number {
  if (procedure !== 'sp_rename') return 1;
  if (kind === undefined && partsOf(name).length === 2) {
    throw unsafe("sp_rename of a two-part name without 'COLUMN', 'INDEX' or 'OBJECT'");
  }
  return typeof kind === 'string' && /^(column|index|statistics)$/i.test(kind) ? 2 : 1;
}

/** The input of a call of a procedure, with the name in it qualified if it is one that takes a name. */
export function qualifyInput(
  procedure: string,
  input: Readonly<Record<string, unknown>>,
  tenant: string,
): Readonly<Record<string, unknown>> {
  const parameter = TAKES_NAME.get(procedure.toLowerCase());
  const keyOf = (wanted: string | undefined): string | undefined =>
    Object.keys(input).find((key) => key.replace('@', '').toLowerCase() === wanted);
  const key = keyOf(parameter);
  if (key === undefined) return input;
  const name = input[key];
  if (typeof name !== 'string') throw unsafe(`${procedure} without a name as text`);
  const own = ownParts(procedure.toLowerCase(), name, input[keyOf('objtype') ?? '']);
  return lacksSchema(name, own) ? { ...input, [key]: prefix(tenant) + name } : input;
}

/** Reads what follows EXEC. */
export function readExecute(reader: Reader): void {
  if (isVariable(reader.word()) && reader.key(1) === '=') reader.at += 2;
  if (!reader.isName() && reader.key() !== '.') throw unsafe('Dynamic SQL or EXECUTE AS');
  const parts = readName(reader);
  const procedure = parts.at(-1)!.name!.toLowerCase();
  if (!isShared(procedure)) qualifyName(reader, parts);
  if (reader.word(1)?.kind === 'number' && reader.take(';')) reader.next();

  const start = reader.at;
  passRest(reader);
  const given = reader.words.slice(start, reader.at);
  if (
    given.some(({ key }, at) => key === 'as' && /^(object|type)$/.test(given[at + 1]?.key ?? ''))
  ) {
    throw unsafe('RESULT SETS AS OBJECT or AS TYPE');
  }
  const parameter = TAKES_NAME.get(procedure);
  const name = parameter && argumentOf(given, parameter, 0);
  if (!name) return;
  const kind = argumentOf(given, 'objtype', 2);
  if (name.kind !== 'string' || isVariable(kind))
    throw unsafe(`${procedure} without a name in quotes`);
  const type = kind?.kind === 'string' ? contentOf(kind) : kind?.name;
  qualifyString(reader, name, ownParts(procedure, contentOf(name), type));
}

function argumentOf(given: readonly Word[], name: string, position: number): Word | undefined {
  const named = given.findIndex(({ key }, at) => key === `@${name}` && given[at + 1]?.key === '=');
  if (named >= 0) return given[named + 2];
  const starts = given.flatMap((_, at) => (at === 0 || given[at - 1]!.key === ',' ? [at] : []));
  const at = starts[position];
  return at === undefined || given[at + 1]?.key === '=' ? undefined : given[at];
}
