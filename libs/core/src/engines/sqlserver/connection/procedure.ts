import type { ProcedureCall, ProcedureResult } from '../../../contract/dialect';
import { InvalidQueryError } from '../../../errors/tandem.errors';
import { isShared, qualifyInput } from '../tenant/procedures';
import { quote } from '../text/quote';
import { readCell } from '../values/columns';
import { withLocalDates } from '../values/local-time';
import { outputParameter, toParameter } from '../values/parameter';
import type { Channel } from './channel';
import { readResults, type Results } from './read-results';
import type { Command } from './wire';

export async function callProcedure(
  channel: Channel,
  call: ProcedureCall,
  maxRows: number,
): Promise<ProcedureResult> {
  const command = await channel.state.admit(toCommand(channel, call), false);
  return toResult(call, await readResults(channel.wire, command, maxRows));
}

function toCommand(
  { tenant, wire }: Channel,
  { name, input: given, output }: ProcedureCall,
): Command {
  const inTenant = tenant !== undefined && !isShared(name.at(-1)!) && name.length === 1;
  const input = tenant === undefined ? given : qualifyInput(name.at(-1)!, given, tenant);
  const parameters = Object.keys({ ...input, ...output }).map((key) => {
    const declared = Object.hasOwn(output, key) ? output[key] : undefined;
    const value = wire.local ? withLocalDates(input[key], declared) : input[key];
    return declared === undefined
      ? toParameter(parameterName(key), value, tenant)
      : outputParameter(parameterName(key), declared, value);
  });
  return { kind: 'procedure', text: quote(inTenant ? tenant : undefined, ...name), parameters };
}

function toResult(call: ProcedureCall, results: Results): ProcedureResult {
  const cells = new Map(
    results.output.map(({ column, cell }) => [column.name.toLowerCase(), readCell(column, cell)]),
  );
  const output = Object.keys(call.output).map(
    (key) => [key, cells.get(parameterName(key).toLowerCase()) ?? null] as const,
  );
  return {
    resultSets: results.sets,
    output: Object.fromEntries(output),
    returnValue: results.returnValue,
  };
}

function parameterName(key: string): string {
  const name = /^@?([\p{L}\d_#$]{1,127})$/u.exec(key)?.[1];
  if (!name)
    throw new InvalidQueryError(
      `"${key}" cannot be the name of a parameter: use letters, digits and _`,
    );
  return name;
}
