import { count, invalid, type UrlSettings } from './url-settings';

interface Address {
  readonly host: string;
  readonly port: number | undefined;
  readonly instanceName: string | undefined;
}

const SERVER = /^(?:tcp:)?(\[[^\]]+\]|[^\\,:]+?)(?:\\([^,:]+?))?(?:\s*[,:]\s*(\d+))?$/i;

export function readAddress(settings: UrlSettings): Address {
  const server = settings.get('server');
  if (!server) throw invalid('it names no server; add Server=host, or write mssql://host/database');
  if (/^(np:|lpc:|\(localdb\))/i.test(server)) {
    throw invalid('LocalDB, named pipes and shared memory cannot be reached; use a TCP address');
  }
  const [, host, instance, inlinePort] = SERVER.exec(server) ?? [];
  if (!host) throw invalid('the server must be host, host,port or host\\instance');
  const port = inlinePort ? Number(inlinePort) : count(settings, 'port');
  if (port !== undefined && (port < 1 || port > 65535))
    throw invalid('the port is out of range; use 1 to 65535');
  return {
    host: /^(\.|\(local\))$/i.test(host) ? 'localhost' : host.replace(/^\[|\]$/g, ''),
    port,
    // As in ADO.NET, a port wins over an instance's name. The driver would choose the name.
    instanceName: port ? undefined : (instance ?? settings.get('instancename')),
  };
}
