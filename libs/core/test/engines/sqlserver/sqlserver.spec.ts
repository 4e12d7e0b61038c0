import * as tandem from '../../../src';
import { connectionOptions, sql } from '../../../src';
import { translateError } from '../../../src/engines/sqlserver/connection/translate-error';
import { toParameter } from '../../../src/engines/sqlserver/values/parameter';
import { describeEngine, exceptOnBabelfish, sqlserver } from '../../support/engines';
import { useNotes } from '../../support/notes';

describe('A SQL Server connection string', () => {
  it.each<[string, object]>([
    [
      'mssql://sa:p%40ss@db:1444/shop?encrypt=false',
      {
        host: 'db',
        port: 1444,
        username: 'sa',
        password: 'p@ss',
        database: 'shop',
        options: { encrypt: false },
      },
    ],
    [
      'mssql://sa:pw@db\\EXPRESS/shop',
      {
        host: 'db',
        options: { instanceName: 'EXPRESS', encrypt: true, trustServerCertificate: false },
      },
    ],
    [
      'Server=tcp:x.example.com,1433;Initial Catalog=shop;Persist Security Info=False;User ID=me;Password="a;b";MultipleActiveResultSets=False;Encrypt=True;Connection Timeout=30;',
      {
        host: 'x.example.com',
        port: 1433,
        database: 'shop',
        username: 'me',
        password: 'a;b',
        connectionTimeout: 30_000,
      },
    ],
    [
      '"Data Source=.;Database=shop;UID=me;PWD=pw;Max Pool Size=50;TrustServerCertificate=yes"',
      { host: 'localhost', pool: { max: 50 }, options: { trustServerCertificate: true } },
    ],
    [
      'jdbc:sqlserver://db:1433;databaseName=shop;user=me;password=pw;encrypt=strict',
      { host: 'db', database: 'shop', options: { encrypt: 'strict' } },
    ],
    [
      'Server=db;User Id=CORP\\me;Password=pw;Integrated Security=SSPI',
      { authentication: { type: 'ntlm', options: { domain: 'CORP', userName: 'me' } } },
    ],
    [
      'Server=db;Authentication=Active Directory Default',
      { authentication: { type: 'azure-active-directory-default' } },
    ],
    [
      'Server=db;Authentication=Active Directory Password;User Id=me@example.com;Password=pw',
      {
        authentication: {
          type: 'azure-active-directory-password',
          options: {
            userName: 'me@example.com',
            password: 'pw',
            tenantId: 'organizations',
            clientId: expect.any(String),
          },
        },
      },
    ],
    [
      'Server=db;Authentication=ActiveDirectoryPassword;UID=me;PWD=pw;Client Id=app;Tenant Id=org',
      { authentication: { options: { userName: 'me', clientId: 'app', tenantId: 'org' } } },
    ],
  ])('%s is understood', (text, expected) =>
    expect(connectionOptions(text)).toMatchObject({ type: 'mssql', ...expected }),
  );

  it.each([
    ['Database=shop;Password=hunter2', /names no server/],
    ['Server=(localdb)\\x;Password=hunter2', /LocalDB/],
    ['Server=db;Integrated Security=true', /Windows|Integrated/i],
    ['Server=db;User=a;Password=hunter2;Encrypt=maybe', /encrypt must be/],
    ['Server=db;User=a;Password=hunter2;Colour=red', /"colour" is not supported/],
    ['mssql://sa:hunter2#@db/shop', /percent-encoded/],
  ])('%s is refused, without its password', (text, cause) => {
    expect(() => connectionOptions(text)).toThrow(cause);
    expect(() => connectionOptions(text)).not.toThrow(/hunter2/);
  });
});

describe("SQL Server's error", () => {
  it('says what to check where the server has not answered', () => {
    const error = translateError(
      Object.assign(new Error('Failed to connect.'), { code: 'ESOCKET' }),
    );
    expect(error).toBeInstanceOf(tandem.DatabaseUnavailableError);
    expect(error!.message).toMatch(/^Failed to connect\. Check that SQL Server is running/);
  });

  it.each<readonly [number, unknown]>([
    [2601, tandem.UniqueViolationError],
    [1205, tandem.DeadlockError],
    [3960, tandem.SerializationError],
    [1222, tandem.QueryTimeoutError],
    ...[4060, 10928, 40197, 40501, 40613, 49918].map(
      (number) => [number, tandem.DatabaseUnavailableError] as const,
    ),
  ])('%d is %p, without the value that it quotes', (number, type) => {
    const error = translateError(
      Object.assign(new Error('No. The duplicate key value is (secret).'), {
        code: 'EREQUEST',
        number,
      }),
    );
    expect([error!.constructor, error!.databaseCode]).toEqual([type, `${number}`]);
    expect(error!.message).toBe('No.');
    // Loggers print the stack, and not the message.
    expect(error!.stack).toContain(error!.message);
    expect(error!.stack).not.toContain('secret');
  });

  it.each([
    ['Timeout: Request failed to complete in 15000ms', tandem.QueryTimeoutError],
    ['Failed to connect to db:1433 in 15000ms', tandem.DatabaseUnavailableError],
  ])('"%s" is %p', (message, type) =>
    expect(translateError(Object.assign(new Error(message), { code: 'ETIMEOUT' }))).toBeInstanceOf(
      type,
    ),
  );
});

describeEngine(sqlserver, 'Parameters', (on) => {
  const library = useNotes(on, { pool: { poolMax: 1 } });
  const typeOf = (value: unknown) =>
    library.db.scalar(
      sql`select cast(sql_variant_property(cast(${value} as sql_variant), 'BaseType') as varchar(20))`,
    );

  it('keep their declared type whatever their size, and can be varchar', async () => {
    const declared = (value: unknown) => {
      const parameter = toParameter('p', value, undefined);
      return parameter.type.declaration(parameter);
    };
    const sku = sql.typed('a', 'varchar(20)');
    expect(['', 'a'.repeat(4000), sku, 1, 2 ** 31].map(declared)).toEqual([
      'nvarchar(4000)',
      'nvarchar(4000)',
      'varchar(20)',
      'int',
      'bigint',
    ]);
    expect([await typeOf(sku), await typeOf(1), await typeOf(2 ** 31)]).toEqual([
      'varchar',
      'int',
      'bigint',
    ]);
  });

  it('are never cut to fit, and so never match another row', async () => {
    await library.add('ab');
    expect(
      await library.db.all(
        sql`select id from notes where title = ${sql.typed('abc', 'varchar(2)')}`,
      ),
    ).toEqual([]);
    await expect(library.db.scalar(sql`select ${sql.typed(1.5, 'int')}`)).rejects.toThrow(
      tandem.InvalidValueError,
    );
    await expect(library.db.scalar(sql`select ${[1]}`)).rejects.toThrow(/no arrays/);
    await expect(
      library.db.scalar(sql`select 1 where 1 in (${sql.join(Array(2100).fill(1))})`),
    ).rejects.toThrow(/sql.list/);
  });

  it('in a list can take the collation of their column', async () => {
    await library.add('a');
    const list = sql.list(['a', 'B'], 'varchar(50) collate Latin1_General_100_BIN2');
    expect(await library.db.all(sql`select title from notes where title in (${list})`)).toEqual([
      { title: 'a' },
    ]);
  });

  it('surface the first error when the server aborts the transaction itself', async () => {
    const abort = sql`set xact_abort on; insert into notes (title) values ('a')`;
    const work = () =>
      library
        .add('a')
        .then(() =>
          library.transactions.run(() => library.db.execute(abort), { propagation: 'nested' }),
        );
    await expect(library.transactions.run(work)).rejects.toThrow(tandem.UniqueViolationError);
    expect(await library.transactions.run(library.titles)).toEqual([]);
  });

  exceptOnBabelfish(on)("share one plan (needs Microsoft's plan cache)", async () => {
    for (const title of ['a', 'bb', 'ccc'])
      await library.db.all(sql`select id as one_plan from notes where title = ${title}`);
    const plans = await library.db.all(sql`
      select p.usecounts from sys.dm_exec_cached_plans p cross apply sys.dm_exec_sql_text(p.plan_handle) t
      where t.text like ${'%as one_plan from%'}`);
    expect(plans).toHaveLength(1);
  });

  exceptOnBabelfish(on)(
    'stop a statement on the server (Babelfish has no WAITFOR, and ignores a cancel)',
    async () => {
      const session = () =>
        library.db.scalar(
          sql`select connection_id from sys.dm_exec_connections where session_id = @@spid`,
        );
      const before = await session();
      await expect(
        library.db.execute(sql`waitfor delay '00:00:30'`, { timeoutMs: 100 }),
      ).rejects.toThrow(tandem.QueryTimeoutError);
      expect(await session()).toBe(before);
    },
  );
});
