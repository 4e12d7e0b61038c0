import { applyChanges, byText, endOf, wordsOf } from '../text/words';
import { readDataStatement } from './changes';
import { type Edit, Reader } from './reader';
import { readBatch } from './statements';

/**
 * Puts the tenant's schema before every object name that has none. T-SQL has no search path, and
 * a user's default schema falls through to dbo. The work is done once for all tenants.
 */
export function qualify(text: string, tenant: string): string {
  const changes = editsOf(text).map((edit) => ({ ...edit, text: edit.text(tenant) }));
  return applyChanges(text, changes);
}

const editsOf = byText((text): Edit[] => {
  const reader = new Reader(wordsOf(text), readDataStatement);
  checkWords(reader);
  readBatch(reader);
  return reader.edits;
});

/** The server would end a word at an unusual space, and take the `e` of `1efrom` into the number. */
function checkWords(reader: Reader): void {
  const unclear = reader.words.findIndex(({ kind, key, start }, index) => {
    if (kind !== 'word') return false;
    const before = reader.words[index - 1];
    const endsNumber = before?.kind === 'number' && endOf(before) === start;
    return /[\s\u0085\u200b]/.test(key) || (endsNumber && /^e(?!$|nd$|lse$)/.test(key));
  });
  if (unclear < 0) return;
  reader.at = unclear;
  reader.refuse();
}
