import type { Token } from '../../sql-text/scanner';

/** A token, or what stands between `(` and `)`, `[` and `]`, or `case` and `end`. */
export interface Node {
  readonly kind: Token['kind'] | 'group';
  /** A group's text is its opener. */
  readonly text: string;
  /** The lower-case text of a symbol, and of a word that can be a keyword where it stands. */
  readonly key: string;
  readonly start: number;
  /** Past its last character, or a group's closer. */
  end: number;
  readonly children: Node[];
}

export type Nodes = readonly Node[];

const CLOSERS = new Map([
  ['(', ')'],
  ['[', ']'],
  ['case', 'end'],
]);
export const OPERATOR = /^[-+*/<>=~!@#%^&|?:]+$/;

/** Drops spaces and comments, joins the characters of an operator, and nests what is bracketed. */
export function toNodes(tokens: readonly Token[]): Node[] {
  const root: Node[] = [];
  const open: Node[] = [];
  for (const token of tokens) {
    if (token.kind === 'space' || token.kind === 'comment') continue;
    const group = open.at(-1);
    const siblings = group?.children ?? root;
    const last = siblings.at(-1);
    const { kind, text, start } = token;
    const isName = kind === 'word' && (last?.key === '.' || last?.key === 'as');
    const key = kind === 'symbol' || (kind === 'word' && !isName) ? text.toLowerCase() : '';
    const end = start + text.length;
    const node: Node = { kind, text, key, start, end, children: [] };
    if (group && node.key === CLOSERS.get(group.key)) {
      open.pop()!.end = end;
    } else if (CLOSERS.has(node.key)) {
      open.push({ ...node, kind: 'group' });
      siblings.push(open.at(-1)!);
    } else if (last && continues(last, node)) {
      const whole = last.text + text;
      siblings.splice(-1, 1, { ...node, text: whole, key: whole, start: last.start });
    } else {
      siblings.push(node);
    }
  }
  return root;
}

function continues(last: Node, next: Node): boolean {
  if (last.end !== next.start) return false;
  if (last.key === '::' || next.key === '::') return false;
  // A sign ends an operator only as in `#-` and `-|-`.
  const isSign = /^[-+]$/.test(next.key) && !/[~!@#%^&|?]/.test(last.key);
  return OPERATOR.test(last.key) && OPERATOR.test(next.key) && !isSign;
}

/** The runs between the separators, which are dropped. */
export function split(
  nodes: Nodes,
  at: readonly string[] | ((node: Node, index: number) => boolean),
): Node[][] {
  const runs: Node[][] = [[]];
  nodes.forEach((node, index) => {
    if (typeof at === 'function' ? at(node, index) : at.includes(node.key)) runs.push([]);
    else runs.at(-1)!.push(node);
  });
  return runs;
}

export const indexOf = (nodes: Nodes, ...keys: string[]): number =>
  nodes.findIndex((node) => keys.includes(node.key));

export const has = (nodes: Nodes, ...keys: string[]): boolean => indexOf(nodes, ...keys) !== -1;

export const isName = (node: Node | undefined): boolean =>
  node?.kind === 'word' || node?.kind === 'quoted';

/** How many nodes the dotted name at the start takes up. */
export function nameLength(nodes: Nodes): number {
  if (!isName(nodes[0])) return 0;
  let length = 1;
  while (nodes[length]?.key === '.' && isName(nodes[length + 1])) length += 2;
  return length;
}

export function unquote({ kind, text }: Node): string {
  if (kind === 'word') return text;
  const closer = text.at(-1)!;
  // T-SQL takes N'name' for an alias.
  return text.slice(/^n/i.test(text) ? 2 : 1, -1).replaceAll(closer + closer, closer);
}

export const textOf = (nodes: Nodes): string =>
  nodes.map((node) => (node.key === '(' ? `(${textOf(node.children)})` : node.text)).join('');

export function isQuery(nodes: Nodes): boolean {
  const [first] = nodes;
  if (first?.key !== '(') return ['select', 'with', 'values', 'table'].includes(first?.key ?? '');
  const goesOn = has(nodes.slice(1, 2), 'union', 'intersect', 'except', 'order', 'limit');
  return (goesOn || nodes.length === 1) && isQuery(first.children);
}

/** Where the words first stand in a row, or -1. */
export const indexOfPhrase = (nodes: Nodes, ...keys: string[]): number =>
  nodes.findIndex((_, at) => keys.every((key, step) => nodes[at + step]?.key === key));

/** What precedes the index, or all if that is -1. */
export const upTo = (nodes: Nodes, index: number): Nodes =>
  index === -1 ? nodes : nodes.slice(0, index);

/** The terms of `a and b`, but not the bounds of a `between`. */
export function conjuncts(nodes: Nodes): Node[][] {
  let between = false;
  return split(nodes, ({ key }) => {
    const ends = key === 'and' && !between;
    if (key === 'between' || key === 'and') between = key === 'between';
    return ends;
  });
}
