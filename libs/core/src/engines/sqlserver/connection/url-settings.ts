import { parse } from '@tediousjs/connection-string';
import { TandemError } from '../../../errors/tandem.errors';

/** By key in lower case, without spaces, hyphens or underscores, and under its usual name. */
export type UrlSettings = ReadonlyMap<string, string>;

const SYNONYMS: Readonly<Record<string, string>> = {
  datasource: 'server',
  address: 'server',
  addr: 'server',
  networkaddress: 'server',
  servername: 'server',
  portnumber: 'port',
  initialcatalog: 'database',
  databasename: 'database',
  userid: 'user',
  uid: 'user',
  username: 'user',
  pwd: 'password',
  app: 'applicationname',
  appname: 'applicationname',
  connectiontimeout: 'connecttimeout',
  logintimeout: 'connecttimeout',
  timeout: 'connecttimeout',
  trustedconnection: 'integratedsecurity',
  instance: 'instancename',
  currentlanguage: 'language',
  wsid: 'workstationid',
};

/** The string itself is never repeated, because it holds a password. */
export function invalid(reason: string): TandemError {
  return new TandemError(`The SQL Server connection string is not valid: ${reason}`);
}

/** Reads a URL, an ADO.NET or ODBC string, or the `sqlserver://host;key=value` of JDBC and Prisma. */
export function readSettings(connectionString: string): UrlSettings {
  const text = connectionString.trim().replace(/^(["'])(.*)\1$/s, '$2');
  const jdbc = /^(?:jdbc:)?(?:mssql|sqlserver):\/\/([^;/@?]*);(\s*[\w ]+=.*)$/is.exec(text);
  const entries = jdbc
    ? fromPairs(`server=${jdbc[1]};${jdbc[2]}`)
    : /^\w+:\/\//.test(text)
      ? fromUrl(text)
      : fromPairs(text);
  return new Map(
    entries.map(([key, value]) => {
      const name = key.toLowerCase().replace(/[\s_-]/g, '');
      return [SYNONYMS[name] ?? name, value];
    }),
  );
}

function fromPairs(text: string): (readonly [string, string])[] {
  try {
    const entries = [...parse(text.replace(/(\s*;)+\s*$/, ''))];
    if (entries.every(([key]) => !key.includes(';'))) return entries;
  } catch {
    // Reported below.
  }
  throw invalid('expected key=value pairs; put a value that holds a semicolon in double quotes');
}

function fromUrl(text: string): (readonly [string, string])[] {
  // A URL's host cannot hold the backslash of a named instance, but people write it there.
  const escaped = text.replace(/\\(?=[^@]*$)/, '%5C');
  try {
    const url = new URL(escaped);
    if (url.hash) throw new SyntaxError();
    const parts = {
      server: url.hostname,
      port: url.port,
      user: url.username,
      password: url.password,
      database: url.pathname.slice(1),
    };
    return Object.entries(parts)
      .filter(([, value]) => value)
      .map(([key, value]) => [key, decodeURIComponent(value)] as const)
      .concat([...url.searchParams]);
  } catch {
    throw invalid(
      'expected mssql://user:password@host:port/database, with any # / ? % in the password percent-encoded',
    );
  }
}

export function flag(settings: UrlSettings, key: string): boolean | undefined {
  const value = settings.get(key);
  if (!value) return undefined;
  if (/^(true|yes|1|mandatory|sspi)$/i.test(value)) return true;
  if (/^(false|no|0|optional)$/i.test(value)) return false;
  throw invalid(`${key} must be true or false`);
}

export function count(settings: UrlSettings, key: string): number | undefined {
  const value = settings.get(key);
  if (!value) return undefined;
  if (!/^\d+$/.test(value)) throw invalid(`${key} must be a whole number`);
  return Number(value);
}
