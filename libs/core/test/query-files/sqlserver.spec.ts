import { describeEngine, exceptOnBabelfish, sqlserver } from '../support/engines';
import { runStatements, useLibrary } from '../support/library';
import { readerOf, shape } from './fixtures';

describeEngine(sqlserver, 'Reading a query', (on) => {
  const library = useLibrary(on, {
    schema: [
      'create table notes (id int primary key, title varchar(20) not null, due date null)',
      'create procedure touch @id int, @due date as update notes set due = @due where id = @id',
    ],
  });
  const read = readerOf(library);
  const parameters = async (text: string) =>
    (await read(text)).parameters
      .map(({ name, type, nullable }) => `${name} ${type.kind}${nullable ? '?' : ''}`)
      .join(', ');

  it.each([
    ['select id from notes where id = @noteId or id + 1 = @NOTEID', 'noteId integer'],
    ['exec touch :a, :b', 'a integer, b date'],
    ['exec dbo.touch @due = @b, @id = :a', 'b date, a integer'],
    [
      "select id from notes order by case when :sort = 'title' then title end, case :way when 1 then id end",
      'sort text, way integer',
    ],
    [
      'select id from notes where id = @id and title = @0 and @@rowcount >= 0',
      'id integer, title text',
    ],
    [
      'declare @a int = 1, @b int; update notes set due = convert(date, @due) where id in (@a, @b)',
      'due date?',
    ],
  ])('finds the parameters of %s', async (text, expected) =>
    expect(await parameters(text)).toBe(expected),
  );

  it('declares a parameter that becomes a column, which would otherwise have the type of its value', async () => {
    const query = await read(
      '-- @param a bigint\n-- @param b bigint\nselect :a as a from notes where id = :b',
    );
    expect(query.parameters.map(({ declareAs }) => declareAs)).toEqual(['bigint', undefined]);
  });

  it('reads the SELECT of a batch', async () => {
    const text = 'set nocount on; update notes set due = null where id = @id; select * from notes';
    expect(shape((await read(text)).fields)).toBe('id title due?');
  });

  it('takes a string after a column for its alias', async () => {
    expect(shape((await read("select due 'day', id 'no' from notes")).fields)).toBe('day? no');
  });

  it('knows that FOR JSON gives a document', async () => {
    const { fields } = await read('-- @returns scalar\nselect id from notes for json path');
    expect(fields).toMatchObject([{ type: { kind: 'json' } }]);
  });

  exceptOnBabelfish(on)('describes AS OF and MERGE (Babelfish has neither)', async () => {
    await runStatements(library.url, [
      `create table prices (id int primary key, since datetime2 generated always as row start hidden,
         till datetime2 generated always as row end hidden, period for system_time (since, till))
       with (system_versioning = on)`,
    ]);
    const past = 'select * from prices for system_time as of :at p';
    expect([await parameters(past), shape((await read(past)).fields)]).toEqual([
      'at timestamp',
      'id',
    ]);
    const merge = `merge notes n using (select :id as id, :due as due) s on n.id = s.id
      when matched then update set due = s.due
      when not matched then insert (id, title, due) values (s.id, '', s.due)
      output inserted.id, deleted.title;`;
    expect([await parameters(merge), shape((await read(merge)).fields)]).toEqual([
      'id integer, due date?',
      'id title?',
    ]);
  });
});
