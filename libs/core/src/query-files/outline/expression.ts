import { evaluateCall } from './functions';
import { evaluateCondition } from './condition';
import { has, indexOf, isQuery, nameLength, type Node, type Nodes, OPERATOR, split } from './nodes';
import { cast, scalar } from './operations';
import type { Scope } from './scope';
import {
  arrayOf,
  canBeNull,
  type Fact,
  flatten,
  fromAll,
  given,
  ifTrue,
  NEVER_NULL,
  oneOf,
  strict,
  typeAmong,
  UNKNOWN,
  type Value,
} from './value';

/** These give NULL only for NULL. Others, such as `->`, also do for what they do not find. */
const ARITHMETIC = /^([-+*/%^&|]|\|\||<<|>>)$/;
const TESTS = /^(!?~~?\*?|@>|<@|&&|\?[|&]?|<<=|>>=)$/;

/** Whatever is not recognised can be NULL. */
export function evaluate(nodes: Nodes, scope: Scope): Value {
  const part = (run: Nodes): Value => evaluate(run, scope);
  const condition = evaluateCondition(nodes, part);
  if (condition) return scalar(condition);

  const isOperator = ({ key }: Node, at: number): boolean =>
    key !== '::' && OPERATOR.test(key) && nodes[at - 1]?.key !== '.';
  const operators = nodes.filter(isOperator).map(({ key }) => key);
  if (operators.length > 0) {
    if (has(nodes, 'any', 'some', 'all')) return UNKNOWN;
    const operands = split(nodes, isOperator).filter((run) => run.length > 0);
    return operate(operators, operands.map(part));
  }
  const zone = nodes.findLastIndex(
    (node, at) => node.key === 'zone' && nodes[at - 2]?.key === 'at',
  );
  if (zone > 2) return scalar(strict([nodes.slice(0, zone - 2), nodes.slice(zone + 1)].map(part)));
  if (nodes.at(-2)?.key === 'collate') return part(nodes.slice(0, -2));
  const colons = nodes.findLastIndex((node) => node.key === '::');
  if (colons > 0) return cast(part(nodes.slice(0, colons)), nodes.slice(colons + 1));

  const [first, second] = nodes;
  if (nodes.length === 1 && first!.kind !== 'quoted') return evaluateOne(first!, scope);
  if (nodes.length > 0 && nameLength(nodes) === nodes.length) return scope.resolve(nodes);
  // A slice has the dimensions of its array.
  if (nodes.some(({ key, children }) => key === '[' && has(children, ':')))
    return { ...UNKNOWN, rank: part(nodes.slice(0, indexOf(nodes, '['))).rank };
  if (first?.kind !== 'word') return UNKNOWN;
  if (first.key === 'pg_catalog' && nodes[3]?.key === '(') {
    return part([{ ...nodes[2]!, key: nodes[2]!.text.toLowerCase() }, ...nodes.slice(3)]);
  }
  // As `date '2024-01-31'` and `interval '1' day`.
  if (second?.kind === 'string') return { ...NEVER_NULL, type: first.key, rank: 0 };
  if (first.key === 'array' && nodes.length === 2) return evaluateArray(second!, scope);
  return second?.key === '(' ? evaluateCall(nodes, scope, evaluate) : UNKNOWN;
}

/** Whichever operator binds tighter, the same operands and operators can make the result NULL. */
function operate(operators: string[], operands: Value[]): Value {
  if (operators.every((one) => ARITHMETIC.test(one))) {
    // An array joined with NULL is that array, and two closed paths add up to NULL.
    const value = operators.includes('||') ? fromAll(operands) : strict(operands);
    const { type, rank } = typeAmong(operands);
    const json = operands.find((operand) => operand.type?.startsWith('json'));
    // A NULL that is no array becomes a member.
    const dense = operands.every((one) => one.dense && (one.rank || !canBeNull(one)));
    const nullable = value.nullable || type === 'path';
    return { ...value, nullable, type: json?.type ?? type, rank, dense };
  }
  if (operators.length === 1 && TESTS.test(operators[0]!)) return scalar(strict(operands));
  if (operators.every((one) => /^(->|#>)>?$/.test(one))) {
    const type = operators.at(-1)!.endsWith('>>') ? 'text' : 'json';
    return { ...strict(operands), nullable: true, type, rank: 0 };
  }
  return UNKNOWN;
}

function evaluateOne(node: Node, scope: Scope): Value {
  const { kind, key, text, children } = node;
  if (kind === 'string') {
    // It may spell an array.
    const rank = /^'\s*\{\s*\{/.test(text) ? NaN : undefined;
    return { ...NEVER_NULL, rank, dense: !/null|\\/i.test(text) };
  }
  if (kind === 'number' || scope.context.grammar.constants.includes(key)) return scalar(NEVER_NULL);
  if (kind === 'parameter') {
    return { ...scope.context.argument(text.slice(1)), carries: [text.slice(1)] };
  }
  if (key === 'null') return { ...UNKNOWN, dense: true };
  if (kind === 'word') return scope.resolve([node]);
  if (key === 'case') return evaluateCase(children, scope);
  if (key !== '(') return UNKNOWN;
  if (!isQuery(children)) return has(children, ',') ? UNKNOWN : evaluate(children, scope);
  const { columns, neverEmpty } = scope.context.query(children, scope);
  const value = flatten(columns[0]?.value ?? UNKNOWN);
  return neverEmpty ? value : { ...value, nullable: true };
}

/** A branch is taken where its condition is true, and where none before it is. */
function evaluateCase(nodes: Nodes, scope: Scope): Value {
  const [tested, otherwise] = split(nodes, ['else']);
  const [subject, ...branches] = split(tested!, ['when']);
  const passed: Fact[] = [];
  const results = branches.map((branch) => {
    const then = indexOf(branch, 'then');
    const test = evaluate(subject!.length > 0 ? subject! : branch.slice(0, then), scope);
    const proven = subject!.length > 0 ? test.implies : ifTrue(test);
    const result = given(evaluate(branch.slice(then + 1), scope), [...passed, ...proven]);
    // A condition that cannot be NULL is false where it is not true.
    if (subject!.length === 0 && !flatten(test).nullable) passed.push(...(test.ifFalse ?? []));
    return result;
  });
  const last = otherwise ? given(evaluate(otherwise, scope), passed) : { ...UNKNOWN, dense: true };
  return oneOf([...results, last]);
}

function evaluateArray({ key, children }: Node, scope: Scope): Value {
  if (key === '(')
    return arrayOf([scope.context.query(children, scope).columns[0]?.value ?? UNKNOWN]);
  const members = split(children, [',']).filter((run) => run.length > 0);
  const values = members.map((run) =>
    run[0]!.key === '[' ? evaluateArray(run[0]!, scope) : evaluate(run, scope),
  );
  const isConstant = (run: Nodes): boolean => run.length === 1 && run[0]!.kind === 'string';
  if (members.every(isConstant)) return { ...NEVER_NULL, type: 'text[]', rank: 1, dense: true };
  const isNumber = (run: Nodes): boolean => run.length === 1 && run[0]!.kind === 'number';
  return { ...arrayOf(values), type: members.every(isNumber) ? 'numeric[]' : undefined };
}

export function caseResults({ children }: Node): Nodes[] {
  return split(children, ['then', 'else'])
    .slice(1)
    .map((run) => (has(run, 'when') ? run.slice(0, indexOf(run, 'when')) : run));
}
