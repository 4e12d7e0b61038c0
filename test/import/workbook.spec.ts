import { describeEngines } from '../../libs/core/test/support/engines';
import { useImport, workbook, zip } from './support';

const HEADER = ['Order', 'Date', 'Item', 'Qty', 'Price', 'Discount'];
const SALES = [HEADER, [1, 45366, 'Tea', 2, 10]];

describeEngines('A workbook', (on) => {
  const { load, rows, undone } = useImport(on);

  it(
    'is read by its values and their formats',
    undone(async () => {
      const rich =
        't="inlineStr"><is><r><t>R&amp;</t></r><r><t>D &#127861;</t></r><rPh><t>x</t></rPh></is>';
      const report = await load(
        workbook({
          Notes: [['About this file']],
          Sales: [
            ['Sales in March'],
            [],
            HEADER,
            [[7, 'zeros'], [45366, 'date'], 'Tea & rice', 2, 10, [0.25, 'percent']],
            [8, [45366.5, 'time'], { xml: rich }, { xml: '><f>1+1</f><v>2</v>' }, 10, [1, 'euro']],
            [9, '2024-03-16', 'Salt', 1000, 1.234],
            [10, 45367, 'Salt', 1, 1.0049999999999999, null, 'beyond the header'],
          ],
        }),
      );
      expect(report).toMatchObject({ ignored: ['sales.csv [Notes]'], files: [{ rows: 4 }] });
      expect(await rows('select external_id, created_on, total from orders order by id')).toEqual([
        '00007 2024-03-15T00:00:00.000Z 15.00',
        '8 2024-03-15T12:00:00.000Z 19.00',
        '9 2024-03-16T00:00:00.000Z 1234.00',
        '10 2024-03-16T00:00:00.000Z 1.01',
      ]);
      expect(await rows('select name from products order by id')).toEqual([
        'Tea & rice',
        'R&D 🍵',
        'Salt',
      ]);
    }),
  );

  it(
    'may count its days from 1904',
    undone(async () => {
      await load(workbook({ S: [HEADER, [1, [43904, 'date'], 'Tea', 1, 1]] }, { from1904: true }));
      expect(await rows('select created_on from orders')).toEqual(['2024-03-15T00:00:00.000Z']);
    }),
  );

  it('may have the sheets of a folder, or be one of its files', async () => {
    const Orders = [
      ['id', 'Date', 'Customer'],
      [1, 45366, 'Ann'],
    ];
    const lines = [
      ['Order', 'Item', 'Qty', 'Price'],
      [1, 'Tea', 2, 10],
    ];
    for (const files of [
      workbook({ Orders, 'Order Lines': lines }),
      { 'Orders.xlsx': workbook({ Orders }), 'order_items.csv': lines.join('\n') },
    ]) {
      expect((await load(files, { dryRun: true })).total).toBe('20.00');
    }
  });

  it('with two sheets of orders takes --sheet', async () => {
    const file = workbook({ 2023: SALES, 2024: [HEADER, [1, 45366, 'Tea', 3, 10]] });
    await expect(load(file)).rejects.toThrow(/"2023", "2024" all hold orders.*--sheet/);
    await expect(load(file, { sheet: '2025' })).rejects.toThrow(/no sheet "2025", only "2023"/);
    expect((await load(file, { sheet: '2024', dryRun: true })).total).toBe('30.00');
  });

  it.each<[Buffer, RegExp]>([
    [
      workbook({ S: [HEADER, [1, 45366, 'Tea', 2, 10, { xml: '><f>A1</f>' }]] }),
      /line 2: Discount is a formula/,
    ],
    [
      workbook({ S: [HEADER, [1, 45366, 'Tea', 2, { xml: 't="e"><v>#REF!</v>' }]] }),
      /"#REF!" is a spreadsheet/,
    ],
    [workbook({ S: [HEADER, [1, 45366, 'Tea', 2, { xml: '><v>1</w>' }]] }), /is damaged/],
    [workbook({ S: SALES }).subarray(0, 600), /is damaged/],
    [zip({ 'sales.csv': 'a,b' }), /is not an .xlsx workbook/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /is an .xls workbook, or has a password/],
  ])('names the cause of fault %#', (file, cause) => expect(load(file)).rejects.toThrow(cause));
});
