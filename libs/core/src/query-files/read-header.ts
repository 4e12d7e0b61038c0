import type { Token } from '../sql-text/scanner';
import { type CommentLine, linesOf, SQLC_NAME } from './comments';
import type { Header } from './header';
import { applyTag, USAGE } from './header-tags';
import { type QueryFile, QueryFileError } from './query-file';

const SQLC_COMMANDS = new Map<string, Header['returns']>([
  ['one', 'one'],
  ['many', 'many'],
  ['batchone', 'one'],
  ['batchmany', 'many'],
  ...'exec execrows execresult execlastid batchexec copyfrom'
    .split(' ')
    .map((command) => [command, 'affected'] as const),
]);

const emptyHeader = (): Header => ({ doc: '', parameters: new Map(), columns: new Map() });

function tagIn(line: string): [tag: string | undefined, rest: string] {
  const [, tag, rest = ''] = /^@(\S*)\s*(.*)$/.exec(line.replace(/[ \t]+/g, ' ')) ?? [];
  return [tag, rest];
}

/** Refuses a tag among the comments in or after a statement, where it would have no effect. */
export function refuseLateTags(file: QueryFile, comments: readonly Token[]): void {
  for (const { text, at } of comments.flatMap(linesOf)) {
    const [tag, rest] = tagIn(text);
    // What follows a name belongs to a query that was commented out.
    if (tag === 'name' || SQLC_NAME.test(text)) return;
    if (tag && applyTag(emptyHeader(), tag, rest, at)) {
      throw new QueryFileError(file, at, `move @${tag} above the first line of SQL`);
    }
  }
}

/** Reads the comments that stand before a statement. */
export function readHeader(file: QueryFile, comments: readonly Token[]): Header {
  const header = emptyHeader();
  const prose = comments.flatMap(linesOf).filter((line) => !readLine(header, line, file));
  header.doc = prose
    .map(({ text }) => text)
    .join('\n')
    .trim();
  return header;
}

/** False for a line of prose. */
function readLine(header: Header, { text, at, inBlock }: CommentLine, file: QueryFile): boolean {
  const refuse = (cause: string): never => {
    throw new QueryFileError(file, at, cause);
  };
  const command = SQLC_NAME.exec(text)?.[2];
  if (command) {
    const returns =
      SQLC_COMMANDS.get(command) ?? refuse(`write :one, :many or :exec for :${command}`);
    header.returns ??= returns;
    return true;
  }
  const [tag, rest] = tagIn(text);
  if (tag === undefined) return false;
  if (tag === 'name' && inBlock) header.hints = true;
  if (applyTag(header, tag, rest, at)) return true;
  // Other tools have tags too, such as `@license`, and JSDoc's `@returns the rows` is prose.
  if (inBlock && rest.includes(' ') && !rest.includes('->')) return false;
  if (Object.hasOwn(USAGE, tag)) return refuse(`write ${USAGE[tag]}`);
  const known = Object.keys(USAGE);
  if (!known.some((name) => isSlip(tag.toLowerCase(), name))) return true;
  return refuse(
    `@${tag} is none of ${known.map((name) => `@${name}`).join(', ')}: correct its spelling`,
  );
}

/** Whether the words differ by at most one letter, or by two that are swapped. */
function isSlip(a: string, b: string): boolean {
  const variants = (word: string): string[] => [
    word,
    ...[...word].map((_, at) => word.slice(0, at) + word.slice(at + 1)),
  ];
  return variants(a).some((variant) => variants(b).includes(variant));
}
