import { flag, invalid, type UrlSettings } from './url-settings';

interface Credentials {
  readonly username?: string;
  readonly password?: string;
  readonly authentication?: { readonly type: string; readonly options: object };
}

/** The public application as which ADO.NET signs in with such a string. The driver has no default. */
const SQL_CLIENT = '2fd908ad-0664-4344-b9be-cd3e8b574c38';

export function readCredentials(settings: UrlSettings): Credentials {
  const user = settings.get('user');
  const password = settings.get('password');
  const tenantId = settings.get('tenantid');
  const clientId = settings.get('clientid') ?? user;
  const method = settings.get('authentication')?.toLowerCase().replaceAll(' ', '');
  const entra = (type: string, options: object): Credentials => ({
    authentication: { type: `azure-active-directory-${type}`, options },
  });

  switch (method || 'sqlpassword') {
    case 'sqlpassword':
      break;
    case 'activedirectorydefault':
      return entra('default', { clientId });
    case 'activedirectorymanagedidentity':
    case 'activedirectorymsi':
      return entra('msi-vm', { clientId });
    case 'activedirectoryserviceprincipal':
      if (!tenantId) throw invalid("a service principal needs Tenant Id; add your directory's id");
      return entra('service-principal-secret', {
        clientId,
        clientSecret: password,
        tenantId,
      });
    case 'activedirectorypassword':
      if (!user || !password)
        throw invalid('Active Directory Password needs User Id and Password; add both');
      return entra('password', {
        userName: user,
        password,
        clientId: settings.get('clientid') ?? SQL_CLIENT,
        // The driver's default, `common`, takes no passwords.
        tenantId: tenantId ?? 'organizations',
      });
    default:
      throw invalid(
        'Authentication must be Sql Password, or Active Directory Password, Default, Managed Identity or Service Principal',
      );
  }

  const [, domain, userName] = /^(.+)\\(.+)$/.exec(user ?? '') ?? [];
  if (domain) return { authentication: { type: 'ntlm', options: { domain, userName, password } } };
  if (flag(settings, 'integratedsecurity')) {
    throw invalid(
      'the driver cannot sign in as the current Windows user; give User Id (or DOMAIN\\user) and Password',
    );
  }
  return { username: user, password };
}
