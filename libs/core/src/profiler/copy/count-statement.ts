import type { Builder } from '../../telemetry/call-sites/orm-entries';
import { Refusal } from '../refusal';
import { expressionOf, neededJoins, NO_ORDER, writerOf } from './clauses';
import type { Draft } from './entity-statement';
import { multiplies } from './select-list';

/** TypeORM counts over every join of the read. This keeps those that decide which entities there are. */
export function countStatement(builder: Builder): Draft {
  const { mainAlias, groupBys, selectDistinctOn } = builder.expressionMap;
  if (groupBys.length > 0 || selectDistinctOn.length > 0) {
    throw new Refusal(
      'It groups its rows, which a count of entities does not show: select the count, and read it with getRawOne',
    );
  }
  const write = writerOf(builder);
  const where = write({ ...NO_ORDER, selects: [{ selection: '1' }], joinAttributes: [] });
  const joinAttributes = neededJoins(builder, where);
  const [key, second] = mainAlias!.metadata.primaryColumns;
  const repeats = joinAttributes.some(multiplies);
  if (repeats && (!key || second)) {
    throw new Refusal(
      'It counts over a join to a list, and its key is not a single column: put that condition in an exists subquery',
    );
  }
  const counted = repeats ? `DISTINCT ${expressionOf(builder, mainAlias!.name, key!)}` : '*';
  const selects = [{ selection: `cast(count(${counted}) AS int)`, aliasName: 'count' }];
  return {
    text: write({ ...NO_ORDER, selects, joinAttributes, selectDistinct: false }),
    parameters: builder.getParameters(),
  };
}
