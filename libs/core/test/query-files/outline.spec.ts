import { outlineOf } from '../../src/query-files/outline/outline';

describe('The outline of T-SQL that needs a full-text index or a temporal table', () => {
  it.each([
    ['select id from notes where contains(title, :a)', 'nvarchar'],
    ['select id from notes where freetext((title, body), :a)', 'nvarchar'],
    ['select k.rank from containstable(notes, title, :a) k', 'nvarchar'],
    ["select k.rank from freetexttable(notes, title, 'tea', :a) k", 'int'],
    ['select id from prices for system_time as of :a', 'datetime2'],
    ["select id from prices for system_time from '2020' to :a p", 'datetime2'],
    ["select id from prices for system_time contained in ('2020', :a)", 'datetime2'],
  ])('finds the type of the parameter in %s', (text, type) =>
    expect(outlineOf(text, 'sqlserver').parameters.get('a')?.meets[0]).toBe(type),
  );
});

describe('The outline of T-SQL', () => {
  it.each([
    ["motto 'Motto'", true],
    ["motto N'Motto'", true],
    ["motto as N'Motto'", true],
    ["count(*) 'Motto'", false],
    ["'a' 'Motto'", false],
  ])('takes the string in %s for an alias', (item, nullable) =>
    expect(outlineOf(`select ${item} from teams`, 'sqlserver').columns).toMatchObject([
      { name: 'Motto', value: { nullable } },
    ]),
  );
});
