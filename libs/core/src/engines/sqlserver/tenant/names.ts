import { inString, quote } from '../text/quote';
import { type Word, wordsOf } from '../text/words';
import { type Reader, unsafe } from './reader';

export const prefix = (tenant: string): string => `${quote(tenant)}.`;
export const isVariable = (word: Word | undefined): boolean => word?.key[0] === '@';
export const isSame = (a: Word, b: Word): boolean =>
  a.name!.toLowerCase() === b.name!.toLowerCase();

/** Reads a name of one or more parts. */
export function readName(reader: Reader): Word[] {
  const parts: Word[] = [];
  do {
    if (reader.key() === '.') {
      // As in tempdb..#orders.
      if (!reader.word(1)?.name?.startsWith('#')) throw unsafe('A name with an empty schema');
    } else if (reader.isName()) parts.push(reader.next());
    else reader.refuse();
  } while (reader.take('.'));
  return parts;
}

/** `own` is the number of parts after the schema: two for an index that is named after its table. */
export function qualifyName(reader: Reader, parts: readonly Word[], own = 1): void {
  const isBare = parts.length <= own && !parts.some(({ name }) => name!.startsWith('#'));
  if (isBare) reader.insert(parts[0]!.start, prefix);
}

export function readObject(reader: Reader, own = 1): void {
  qualifyName(reader, readName(reader), own);
}

/** Qualifies a table's name, unless it means one of `aliases` or a common table expression. */
export function qualifyTable(
  reader: Reader,
  parts: readonly Word[],
  aliases: readonly Word[] = [],
): void {
  if (parts.length > 1) return;
  const word = parts[0]!;
  const locals = [...aliases, ...reader.ctes];
  const local =
    locals.find(({ name }) => name === word.name) ?? locals.find((other) => isSame(other, word));
  if (local) {
    // Under a case-sensitive collation, another spelling would be a table in dbo.
    if (local.name !== word.name) reader.replace(word, word, () => quote(local.name));
  } else if (!reader.inTrigger || !/^(inserted|deleted)$/i.test(word.name!)) {
    qualifyName(reader, parts);
  }
}

/** The parts of a name that is given as text. */
export function partsOf(name: string): string[] {
  const parts = [''];
  for (const word of wordsOf(name)) {
    if (word.kind === 'quoted') parts.push(parts.pop()! + word.name!);
    else parts.push(...(parts.pop()! + word.text.replaceAll('.', '\0')).split('\0'));
  }
  return parts;
}

export function lacksSchema(name: string, own = 1): boolean {
  const parts = partsOf(name);
  if (parts.some((part) => part.startsWith('#'))) return false;
  if (parts.at(-own - 1) === '') throw unsafe('A name with an empty schema');
  return parts.length <= own;
}

export const contentOf = ({ text }: Word): string =>
  text.slice(text.indexOf("'") + 1, -1).replaceAll("''", "'");

/** Qualifies the name that a string holds. */
export function qualifyString(reader: Reader, string: Word, own = 1): void {
  if (!lacksSchema(contentOf(string), own)) return;
  reader.insert(string.start + string.text.indexOf("'") + 1, (tenant) => inString(prefix(tenant)));
}
