import type { Engine } from '../sql-text/engine';
import { scan, type Token } from '../sql-text/scanner';
import { endOf } from './edits';
import type { Header } from './header';
import { type Marks, unifyMarkers } from './markers';
import { has, indexOfPhrase, type Node, type Nodes, toNodes } from './outline/nodes';
import { lineAt, type QueryFile, QueryFileError } from './query-file';
import { readHeader, refuseLateTags } from './read-header';
import { isCode, tokensOf } from './split-queries';

/** What a query's text says, without a database. */
export interface Statement {
  readonly header: Header;
  /** The SQL alone, with `:name` for each parameter. */
  readonly file: QueryFile;
  readonly marks: Marks;
}

const isComment = ({ kind }: Token): boolean => kind === 'comment';

export function readStatement(file: QueryFile, engine: Engine): Statement {
  const tokens = tokensOf(file, engine);
  const [first, last] = [tokens.findIndex(isCode), tokens.findLastIndex(isCode)];
  if (first === -1)
    throw new QueryFileError(file, 0, 'the file holds no statement: write one, or delete the file');
  const top = tokens.slice(0, first).filter(isComment);
  refuseLateTags(file, tokens.slice(first).filter(isComment));
  // A comment in this form is a hint for the planner.
  const hints = top.filter(({ text }) => text.startsWith('/*+'));
  const header = readHeader(
    file,
    top.filter((comment) => !hints.includes(comment)),
  );
  let text = hints.map((hint) => `${hint.text.replaceAll('\n', ' ')} `).join('');
  for (const token of tokens.slice(first, last + 1)) text += token.text;
  const nodes = toNodes(tokens);
  if (nodes[0]!.key === 'copy' && has(nodes, 'stdin', 'stdout')) {
    throw new QueryFileError(
      file,
      nodes[0]!.start,
      'COPY is no query: use BulkService or stream()',
    );
  }
  // T-SQL wants MERGE to end with a semicolon.
  const merges = engine === 'sqlserver' && nodes.some(isMerge);
  const part = { path: file.path, text, line: lineAt(file, tokens[first]!.start) };
  const unified = unifyMarkers(part, engine, header);
  text = header.page
    ? pageable(file, unified.file.text, engine, header.page.at)
    : unified.file.text;
  return { header, marks: unified.marks, file: { ...part, text: merges ? `${text};` : text } };
}

/** A page reads the statement as a subquery, and orders it anew. */
function pageable(file: QueryFile, text: string, engine: Engine, at: number): string {
  const tokens = scan(text, engine);
  const nodes = toNodes(tokens);
  const refuse = (cause: string): never => {
    throw new QueryFileError(file, at, `@page reads the statement as a subquery, ${cause}`);
  };
  if (has(nodes, ';') || has(nodes.slice(0, 1), 'insert', 'update', 'delete', 'merge', 'exec')) {
    refuse('so it must be one SELECT: rewrite it, or remove the tag');
  }
  if (engine === 'sqlserver' && has(nodes.slice(0, 1), 'with')) {
    refuse('where SQL Server takes no WITH: write subqueries');
  }
  const order = indexOfPhrase(nodes, 'order', 'by');
  const matters =
    has(nodes, 'top', 'limit', 'offset', 'fetch', 'for') ||
    indexOfPhrase(nodes, 'distinct', 'on') !== -1;
  if (order === -1 || matters || holdsParameter(nodes.slice(order))) return text;
  const kept = tokens.filter((token) => isCode(token) && token.start < nodes[order]!.start);
  return text.slice(0, endOf(kept.at(-1)!));
}

const holdsParameter = (nodes: Nodes): boolean =>
  nodes.some((node) => node.kind === 'parameter' || holdsParameter(node.children));

const isMerge = ({ key }: Node, at: number, nodes: Nodes): boolean =>
  key === 'merge' && !has(nodes.slice(at + 1, at + 2), 'join');
