import type { CacheService } from '../../cache/cache.service';
import { untracked } from '../../cache/tags/on-write';
import type { Describer } from '../../contract/describer';
import {
  Faults,
  fileFor,
  QueryFileError,
  type QuerySource,
  readSources,
} from '../../query-files/query-file';
import { QueryReader } from '../../query-files/query-reader';
import { queriesOf } from '../../query-files/split-queries';
import { splitWords } from '../../values/naming';
import { View } from './view';

export interface FoundView {
  /** Its route, below the module's path. */
  readonly name: string;
  readonly source: QuerySource;
  /** Which of the file's queries it is, if that has several. */
  readonly query?: string;
}

/** Routes are needed before there is a connection. Views that would share one keep their folders. */
export function findViews(folder: string): FoundView[] {
  const faults = new Faults();
  const all = readSources(folder, faults).flatMap((source) =>
    (faults.attempt(() => queriesOf(source, 'postgres')) ?? []).map(({ name, alone }) => {
      const query = alone ? undefined : name;
      const own = query ? splitWords(query, /_/).join('-') : source.stem;
      return { own, whole: query ? `${source.place}/${own}` : source.place, source, query };
    }),
  );
  faults.throwAny();
  return all.map(({ own, whole, source, query }) => {
    const isShared = all.filter((other) => other.own === own).length > 1;
    return { name: isShared ? whole : own, source, query };
  });
}

export async function describeViews(
  found: FoundView[],
  describer: Describer,
  cache: CacheService,
): Promise<View[]> {
  const reader = new QueryReader(describer);
  const describe = async ({ name, source, query }: FoundView, at: number): Promise<View> => {
    const queries = queriesOf(source, describer.engine);
    const file = fileFor(
      queries.find((one) => one.name === query) ?? queries[0]!,
      describer.engine,
    );
    const refuse = (cause: string): never => {
      throw new QueryFileError(file, 0, cause);
    };
    if (queries.length !== found.filter((view) => view.source === source).length) {
      refuse(
        `name the file ${source.stem}.${describer.engine}.sql, so that its queries can be told apart`,
      );
    }
    if (!/^[\w/-]+$/.test(name) || found.findIndex((view) => view.name === name) < at) {
      refuse('a view needs a name of its own, in letters, digits, "-" and "_": rename it');
    }
    const model = await reader.read(file);
    if (model.header.cache && cache.lacksTracking) refuse(untracked('this view').message);
    return new View(name, model, file);
  };
  const faults = new Faults();
  const views: (View | undefined)[] = [];
  for (const [at, view] of found.entries()) views.push(await describe(view, at).catch(faults.note));
  faults.throwAny();
  return views as View[];
}
