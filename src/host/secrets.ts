import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Settings } from './settings';

/** The random secret of this name in the data folder, made on first use. */
export function keptSecret(dataDir: string, name: string): string {
  const path = join(dataDir, name);
  if (!existsSync(path)) {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    const draft = `${path}.${process.pid}`;
    writeFileSync(draft, randomBytes(32).toString('hex'), { mode: 0o600, flush: true });
    try {
      // A link appears whole and never replaces: of two processes, both read the winner's.
      linkSync(draft, path);
    } catch (error) {
      if (!existsSync(path)) throw error;
    } finally {
      rmSync(draft);
    }
  }
  const secret = readFileSync(path, 'utf8').trim();
  if (!secret)
    throw new Error(
      `${path} is empty: restore it from a backup, or delete it to have a new one made`,
    );
  return secret;
}

export const jwtSecret = (settings: Settings): string =>
  settings.JWT_SECRET ?? keptSecret(settings.DATA_DIR, 'jwt-secret');
