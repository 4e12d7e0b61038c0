import type { MissingIndex, Plan, PlanNode } from '../../contract/plan';
import { InvalidQueryError } from '../../errors/tandem.errors';
import { scan } from '../../sql-text/scanner';
import { withoutLiterals } from '../../telemetry/statement-summary';
import type { RecordedCall } from '../record/profile';
import { Refusal } from '../refusal';
import type { Services } from '../services';
import { replay } from './replay';

interface Step extends Omit<PlanNode, 'children'> {
  /** Of the plan's time, or of its cost where it was not run, without the steps below. */
  share: number;
  costly: boolean;
  readonly children: Step[];
}

/** The plan of each statement of a call, with the values that it had. */
export async function explain(
  call: RecordedCall,
  services: Services,
  showValues: boolean,
): Promise<object> {
  const { engine, executor } = services;
  if (!call.statements) {
    throw new Refusal(
      'This call is no statement, or it was too large to be kept with its values: explain it in a SQL console',
    );
  }
  const shown = (text: string): string =>
    showValues ? text : withoutLiterals(scan(text, engine.engine));
  const plans: object[] = [];
  for (const statement of call.statements) {
    const plan = await replay(call, services, showValues, () =>
      executor.run({ accessPath: 'sql', text: 'explain' }, (session) =>
        engine.explain(session, statement),
      ),
    ).catch((error: unknown) => {
      throw error instanceof InvalidQueryError ? new Refusal(error.message) : error;
    });
    plans.push(viewOf(plan, shown));
  }
  return { plans };
}

function viewOf({ roots, missingIndexes }: Plan, shown: (text: string) => string): object {
  const isTimed = roots.length > 0 && roots.every(({ actual }) => actual?.ms);
  const weightOf = (node: PlanNode): number => (isTimed ? (node.actual?.ms ?? 0) : node.cost);
  const all: Step[] = [];

  /** No step takes more than the one above it: parallel workers' times would add up to more. */
  const stepOf = (node: PlanNode, most: number): Step => {
    const weight = isTimed ? Math.min(weightOf(node), most) : weightOf(node);
    const below = node.children.reduce((sum, child) => sum + weightOf(child), 0);
    const conditions = Object.entries(node.conditions).map(([name, text]) => [name, shown(text)]);
    const step: Step = {
      ...node,
      conditions: Object.fromEntries(conditions) as Step['conditions'],
      share: Math.max(0, weight - below),
      costly: false,
      // SQL Server does not time a step that only computes.
      children: node.children.map((child) => stepOf(child, weight || most)),
    };
    all.push(step);
    return step;
  };
  const steps = roots.map((root) => stepOf(root, Infinity));
  const total = all.reduce((sum, { share }) => sum + share, 0);
  for (const step of all) step.share = total > 0 ? step.share / total : 0;
  const [costliest] = all.sort((a, b) => b.share - a.share);
  if (costliest) costliest.costly = true;
  const advice = new Map(missingIndexes.map(adviceOf).map((one) => [one.statement, one]));
  const wasRun = all.some(({ actual }) => actual);
  return { wasRun, measure: isTimed ? 'time' : 'cost', steps, advice: [...advice.values()] };
}

function adviceOf({ table, columns, reason }: MissingIndex): { reason: string; statement: string } {
  const name = ['ix', table, ...columns].join('_').replace(/[^\p{L}\d_]/gu, '');
  return { reason, statement: `create index ${name} on ${table} (${columns.join(', ')})` };
}
