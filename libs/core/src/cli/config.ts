import { existsSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';

export interface QuerySettings {
  in: string;
  out: string;
  importFrom?: string;
}

export interface EntitySettings {
  out: string;
  schema?: string[];
  table?: string[];
  exclude?: string[];
}

/** The flags of each generator, as `tandem.config.json` gives them. */
export interface Config {
  readonly queries: QuerySettings[];
  readonly entities: EntitySettings[];
}

export const CONFIG_FILE = 'tandem.config.json';

const KEYS: Record<string, Record<string, 'folder' | 'text' | 'list'> | undefined> = {
  queries: { in: 'folder', out: 'folder', importFrom: 'text' },
  entities: { out: 'folder', schema: 'list', table: 'list', exclude: 'list' },
};

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Its folders count from where the file is. Without a path, a missing file is an empty one. */
export function readConfig(given: string | undefined): Config {
  const path = given ?? CONFIG_FILE;
  const refuse = (cause: string): never => {
    throw new Error(`${path}: ${cause}`);
  };
  if (!existsSync(path))
    return given
      ? refuse('there is no such file: create it, or leave out --config')
      : { queries: [], entities: [] };
  let json: unknown;
  try {
    json = JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    refuse(`${(error as Error).message}. Make it a file of valid JSON`);
  }
  if (!isObject(json)) return refuse('write an object with "queries" or "entities"');
  const unknown = Object.keys(json).find((key) => !Object.hasOwn(KEYS, key) && key !== '$schema');
  if (unknown) refuse(`"${unknown}" is neither "queries" nor "entities"`);

  const section = <Settings>(name: string): Settings[] =>
    [json[name] ?? []].flat().map((entry) => {
      const keys = KEYS[name]!;
      const usage = `"${name}" takes ${Object.keys(keys).join(', ')}`;
      if (!isObject(entry)) return refuse(usage);
      const odd = Object.keys(entry).find((key) => !Object.hasOwn(keys, key));
      if (odd) refuse(`${usage}, and no "${odd}"`);
      const values = Object.entries(keys).flatMap(([key, kind]) => {
        if (entry[key] === undefined && kind !== 'folder') return [];
        const texts = kind === 'list' ? [entry[key]].flat() : [entry[key]];
        if (!texts.every((text) => typeof text === 'string' && text))
          refuse(`"${name}" needs text for "${key}"`);
        const text = texts[0] as string;
        const folder = kind === 'folder' && !isAbsolute(text) && join(dirname(path), text);
        return [[key, kind === 'list' ? texts : folder || text] as const];
      });
      return Object.fromEntries(values) as Settings;
    });
  return { queries: section('queries'), entities: section('entities') };
}
