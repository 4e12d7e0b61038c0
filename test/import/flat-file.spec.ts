import { describeEngines } from '../../libs/core/test/support/engines';
import type { ImportOptions } from '../../src/shop/import/import-options';
import { runCli } from '../support/cli';
import { snapshot } from '../support/shop';
import { useImport } from './support';

/** One order, whose lines have these further columns. */
const order = (header: string, ...lines: string[]) =>
  [
    `Order ID,Date,Customer,SKU,${header}`,
    ...lines.map((line, at) => `1,2024-03-15,Ann,p${at},${line}`),
  ].join('\n');
const ITEMS = 'select quantity, unit_price, discount, amount from order_items';

describeEngines('A flat file', (on) => {
  const { api, load, rows, save, undone } = useImport(on);

  it.each<[string, string[], string, (RegExp | undefined)?, ImportOptions?]>([
    ['Qty,Price,Discount %', ['2,10.00,25'], '15.00'],
    ['Qty,Price,discount_pct', ['2,10.00,25', '1,10,0.5'], '24.95'],
    ['Qty,Price,Discount (%)', ['2,10.00,25%'], '15.00'],
    ['Qty,Price,discount', ['2,10.00,$1.00'], '19.00'],
    ['Qty,Price,discount', ['2,10.00,0.25', '1,10,10%', '1,1,-'], '25.00'],
    ['Qty,Price,discount', ['2,10.00,1.00'], '0.00', /100% makes a line free \(1 row worth 20.00/],
    ['Qty,Price,Discount Amount', ['2,10.00,1', '1,5,-0.50'], '23.50'],
    ['Qty,Price (USD),Discount (USD)', ['2,10.00,1'], '19.00'],
    [
      'Qty,Price,Discount',
      ['2,10,5'],
      '15.00',
      undefined,
      { map: { discount_amount: 'Discount' } },
    ],
    [
      'Qty,Price,Discount %',
      ['2,10,0.25'],
      '15.00',
      undefined,
      { map: { discount: 'Discount %' } },
    ],
    ['Qty,Sales,Discount', ['3,10.005,0.2', '1,0.0049,15'], '10.01'],
    ['Line total', ['7.125', '1.5'], '8.63', /each line counts as one/],
    ['Qty,Gross Sales,Discounts', ['2,20,3'], '17.00'],
    ['Qty,Price,Amount', ['2,100,250'], '250.00', /"Amount" is not price × quantity/],
    ['Qty,Price,Total', ['2,10,21'], '20.00', /not taken, unless you add --map amount=Total/],
    ['Qty,Total', ['2,21', '1,4'], '25.00'],
    ['Qty,Amount', ['2,30', '1,30'], '60.00', /"Amount" is the same on all rows of an order/],
    ['Qty,Price', ['1000,0.0015'], '1.50', /stored rounded to cents/],
    ['Qty,Price', ['3,10', '-1,10', '1,(2.50)'], '17.50', /subtracted.*2 rows worth -12.50/],
    ['Qty,Price', ['3,10', '-1,10'], '30.00', /left out \(1 row worth -10.00/, { returns: 'skip' }],
    ['Qty,Price', ['1,₹10.00', '1,$5'], '15.00', /amounts in ₹, \$ are added up/],
    ['Qty,Price,Rabatt', ['2,10,5'], '20.00', /"Rabatt" is ignored, so the total/],
    ['Qty,Price,Status', ['1,10,Shipped', '1,5,Cancelled'], '10.00', /cancelled lines/],
    ['Qty,Price,Status', ['2,10,Paid', '-1,10,Refunded'], '10.00', /subtracted/],
    ['Qty,Price,Status', ['1,10,Refunded', '-1,10,Refunded'], '0.00', /as cancelled/],
    ['Qty,Price,Status', ['1,-2,Refunded', '1,10,Refunded'], '0.00', /as cancelled/],
    ['Qty,Price,Cancelled', ['1,10,"0,00"', '1,5,0001-01-01 00:00:00', '1,1,1899-12-30'], '16.00'],
    ['Qty,Price,Status', ['1,10,4'], '10.00', /--status "4=cancelled"/],
    ['Qty,Price,Status', ['1,10,4'], '0.00', /as cancelled/, { status: { 4: 'cancelled' } }],
    ['Qty,Price,Status,Ship Status', ['1,10,paid,Cancelled'], '10.00', /yet says cancelled/],
    ['Qty,Price,Order Discount', ['1,10,10', '1,10,10', '1,10,10'], '20.00', /taken off/],
    ['Menge,Preis', ['2,10'], '20.00', undefined, { map: { qty: 'menge', unit_price: 'Preis' } }],
  ])('with %s of %j comes to %s', async (header, lines, total, ...[note, options]) => {
    const report = await load(order(header, ...lines), { ...options, dryRun: true });
    expect(report.total).toBe(total);
    expect(report.notes.join('\n')).toMatch(note ?? /^$/);
  });

  it.each<[string, RegExp, ImportOptions?]>([
    [order('Qty,Price,Discount', '2,10,25'), /line 2: .*--map discount_percent=Discount or --map/],
    [order('Qty,Price,Discount %', '2,10,0.25'), /--map "discount=Discount %" for 25%/],
    [order('Qty,Price,Discount %', '2,10,120'), /0% to 100%/],
    [order('Qty,Price,discount', '2,10,$1', '2,10,0.50'), /line 3: .*no currency/],
    [order('Qty,Price,Discount Amount', '1,10,11'), /more than the line.*order_discount/],
    [order('Qty,Total', '2,30', '1,30'), /"Total" is the same on all rows of an order/],
    [order('Menge,Price', '2,10'), /lacks quantity: add --map quantity=HEADER.*"Menge"/],
    [order('Qty,Preis', '2,10'), /--map unit_price=HEADER.*"Preis".*--map amount=/],
    [order('Qty,Price', '2,'), /line 2: Price is empty/],
    [order('Qty,Price', ',10'), /line 2: Qty is empty/],
    [order('Qty,Amount', '2,n/a'), /line 2: Amount is empty/],
    [order('Qty,Amount', '1.5,3'), /not a whole number.*--map quantity=/],
    [order('Qty,Amount', '-1,3'), /Qty is negative.*amount is positive/],
    [order('Qty,Price', '1,1'), /--map colour=SKU: the fields are/, { map: { colour: 'SKU' } }],
    [order('Qty,Price', '1,1'), /--map amount=Net: .*"Qty"/, { map: { amount: 'Net' } }],
    ['Order,Date,Item,Amount\n1,,Tea,1', /line 2: Date is empty/],
    ['Order,Date,Item,Amount\n1,2024-01-01,Tea,1\n,2024-01-02,Tea,1', /line 3: Order is empty/],
    ['Order,Date,Item,Amount\n1.000,45366,Tea,1\n1000,45366,Tea,1', /"1.000" may be the id "1000"/],
    ['Order,Date,SKU,Amount\n1,45366,"1,234",1\n2,45366,1234,1', /SKU "1,234" may be the id/],
    ['id,externalId,status,createdOn,total,customerId,customerName\n', /export\/lines/],
    ['Order,Date,Item,Amount\n#REF!,45366,Tea,1', /line 2: Order "#REF!" is a spreadsheet's error/],
    ['Order,Date,Item,Amount\n1,45366,#VALUE!,1', /line 2: Item "#VALUE!" is a spreadsheet's/],
    ['Order,Date,SKU,Amount\n1,45366,########,1', /line 2: SKU "#+" is a spreadsheet's/],
    ['', /sales.csv: is empty/],
  ])('names the cause of fault %#', (text, cause, ...[options]) =>
    expect(load(text, options)).rejects.toThrow(cause),
  );

  it('takes a refund off once, where both the sale and its return say so', async () => {
    const lines = [
      'Tea,1,10,Refunded',
      'Tea,-1,10,Refunded',
      'Rice,2,5,Paid',
      'Rice,-1,5,Refunded',
    ];
    const file = ['Order,Date,Item,Qty,Price,Status', ...lines.map((line) => `1,45366,${line}`)];
    const { total, notes } = await load(file.join('\n'), { dryRun: true });
    expect(total).toBe('5.00');
    expect(notes.join('\n')).toMatch(/returns of cancelled lines .*\(1 row, first on line 3/);
  });

  it('warns that orders without an id are known by the name of their file', async () => {
    const options = { map: { order_id: '' }, dryRun: true };
    const { notes } = await load('Date,Item,Amount\n45366,Tea,1', options);
    expect(notes.join('\n')).toMatch(/a later file of this name replaces/);
  });

  it(
    'keeps both lines of one product, and is the same when imported again',
    undone(async () => {
      const file = 'Order,Date,Item,Qty,Price\nA,2024-03-15,Tea,2,10.00\nA,2024-03-15,Tea,1,9.00';
      expect(await load(file)).toMatchObject({ orders: 1, total: '29.00', known: 0 });
      const [before, [id]] = [await snapshot(api.db), await rows('select id from orders')];
      expect((await api.as('admin').get(`/api/orders/${id}`)).body.items).toMatchObject([
        { name: 'Tea', quantity: 2, unitPrice: '10.00' },
        { name: 'Tea', quantity: 1, unitPrice: '9.00' },
      ]);
      expect(await load(file)).toMatchObject({ orders: 1, total: '29.00', known: 1 });
      expect((await snapshot(api.db)).slice(0, 6)).toEqual(before.slice(0, 6));

      await load('Order,Date,Item,Qty,Amount,Discount\nA,2024-03-15,Tea,2,16,0.2');
      expect(await rows(ITEMS)).toEqual(['2 10.00 0.2000 16.00']);
      expect(await rows('select amount from invoices')).toEqual(['16.00']);
      expect(await rows('select price from products')).toEqual(['9.00']);
    }),
  );

  it(
    "lets the last row win, and an order's columns stand on its first row",
    undone(async () => {
      const report = await load(
        [
          'Order,Date,Customer ID,Customer Name,Email,City,SKU,Product,Qty,Price',
          '1,2024-03-15,c,Ann,ann@example.com,Oslo,p,Tea,1,2',
          ',,,,,,q,Rice,1,3',
          '2,2024-03-16,c,Anne,n/a,,p,Green tea,1,2',
          '1,,,,,,q,,1,3',
          '3,2024-03-17,,,,,,,,',
          '4,2024-03-17,d,Bo,none,,q,,1,3',
          'Total,,,,,,,,5,13',
        ].join('\n'),
      );
      expect(await rows('select name, email, city from customers order by id')).toEqual([
        'Anne ann@example.com Oslo',
        'Bo null null',
        'Unknown customer null null',
      ]);
      expect(await rows('select name from products order by id')).toEqual(['Green tea', 'Rice']);
      expect(await rows('select total from orders order by id')).toEqual(
        '8.00 2.00 0.00 3.00'.split(' '),
      );
      expect(report.notes.join('\n')).toMatch(/last wins \(1 customer[^]*last wins \(1 product/);
      expect(report.notes.join('\n')).toMatch(/without any line .*\(1 order, first on line 6/);
    }),
  );

  it(
    "reads Shopify's export: order discounts, free shipping and cancellations",
    undone(async () => {
      const report = await load(
        [
          'Name,Email,Financial Status,Subtotal,Shipping,Total,Discount Amount,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku,Billing Name,Billing Zip,Cancelled at,Id,Lineitem discount',
          "#1,a@example.com,paid,20.00,5,25,10.00,2024-03-15 23:00:00 -0500,1,Tea,10.00,T,Ann,'01234,,71,0",
          '#1,a@example.com,,,,,,2024-03-15 23:00:00 -0500,1,Rice,10.00,,,,,,0',
          '#1,a@example.com,,,,,,2024-03-15 23:00:00 -0500,1,Salt,10.00,,,,,,0',
          '#2,A@example.com,pending,10.00,5,10,5.00,2024-03-17 10:00:00 -0500,1,Tea,10.00,T,Ann,,,72,0',
          '#3,,paid,9.00,0,9,1.00,2024-03-18 10:00:00 -0500,1,Tea,10.00,T,Bo,,2024-03-19 10:00:00 -0500,73,1.00',
        ].join('\n'),
      );
      expect(report).toMatchObject({ total: '30.00', cancelled: { orders: 1, total: '9.00' } });
      expect(await rows(`${ITEMS} order by order_id, product_id`)).toEqual([
        ...['1 10.00 0.3330 6.67', '1 10.00 0.3340 6.66', '1 10.00 0.3330 6.67'],
        ...['1 10.00 0.0000 10.00', '1 10.00 0.1000 9.00'],
      ]);
      expect(
        await rows(`select o.external_id, o.status, v.status, c.name, c.postal_code from orders o
          join invoices v on v.order_id = o.id join customers c on c.id = o.customer_id order by o.id`),
      ).toEqual([
        '#1 paid paid Ann 01234',
        '#2 placed unpaid Ann 01234',
        '#3 cancelled void Bo null',
      ]);
      expect(await rows('select sales from daily_sales order by sales_date')).toEqual([
        '20.00',
        '10.00',
      ]);
    }),
  );

  it.each([
    [
      'WooCommerce',
      'Order Number,Order Status,Order Date,First Name (Billing),Cart Discount Amount,Order Total Amount,SKU,Item #,Item Name,Quantity (- Refund),Item Cost,Discount Amount\n7,Completed,2024-03-15 10:00,Ann,2,23,T,1,Tea,2,9,2',
    ],
    [
      'Amazon',
      'amazon-order-id\tpurchase-date\torder-status\tproduct-name\tsku\tquantity\titem-price\titem-promotion-discount\n1-1\t2024-03-15T10:00:00+00:00\tShipped\tTea\tT\t2\t20\t2\n1-2\t2024-03-15T10:00:00+00:00\tCancelled\tTea\tT\t0\t\t',
    ],
    [
      'Etsy',
      'Sale Date,Item Name,Buyer,Quantity,Price,Discount Amount,Item Total,Transaction ID,Listing ID,Order ID\n03/15/24,Tea,Ann,1,1,2,1,1,5,7\n03/15/24,Rice,Ann,1,19,0,19,2,6,7',
    ],
    [
      'a list by category',
      'Item Type,Order Date,Order ID,Units Sold,Total Spent\nTea,45366,1,2,18',
    ],
    [
      'Online Retail',
      'InvoiceNo,StockCode,Description,Quantity,InvoiceDate,UnitPrice,CustomerID,Country\n1,85A,TEA,3,12/13/2010 8:26,9,17850.0,UK\nC2,85A,TEA,-1,12/13/2010 9:41,9,17850.0,UK\n3,22,,-10,12/13/2010 9:41,0,,UK',
    ],
  ])('in the shape of %s comes to 18.00', async (_, text) =>
    expect((await load(text, { dryRun: true })).total).toBe('18.00'),
  );

  it('prints its summary, and stores nothing in a dry run', async () => {
    const path = save(
      order('Menge,Price,Status,Colour', '2,10,,red') + '\n2,45366,Bo,p,1,5,Cancelled,',
    );
    const before = await snapshot(api.db);
    const args = ['import', path, '--dry-run', '--map', 'quantity=Menge'];
    expect(await runCli(args, { env: { DATABASE_URL: api.url } })).toEqual({
      code: 0,
      stderr: '',
      stdout: `sales.csv: 2 rows (UTF-8)
  columns used: Order ID → order_id, Date → order_date, Customer → customer_name, SKU → product_id, Menge → quantity, Price → unit_price, Status → status
  columns ignored: Colour
1 order, total 20.00
Not in that total: 1 cancelled order worth 5.00
Dry run: nothing was stored
`,
    });
    expect(await snapshot(api.db)).toEqual(before);
  });
});
