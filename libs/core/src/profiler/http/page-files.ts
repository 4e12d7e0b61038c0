import { readdir, readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { Refusal } from '../refusal';

export interface Content {
  readonly type: string;
  readonly body: string;
}

const FOLDER = join(__dirname, '../../../profiler-page');
const TYPES: Record<string, string> = { '.js': 'text/javascript', '.css': 'text/css' };

/** The page names its files from where it is, so that it works behind a proxy that adds a prefix. */
export async function shell(address: string): Promise<Content> {
  const html = await readFile(join(FOLDER, 'index.html'), 'utf8');
  const base = address.slice(address.lastIndexOf('/') + 1) || '.';
  return { type: 'text/html', body: html.replaceAll('"./page/', `"${base}/page/`) };
}

export async function pageFile(name: string): Promise<Content> {
  const type = TYPES[extname(name)];
  if (!type || !(await readdir(FOLDER)).includes(name))
    throw new Refusal('The page has no such file: reload it', 404);
  return { type, body: await readFile(join(FOLDER, name), 'utf8') };
}
