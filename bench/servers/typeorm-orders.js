// Placing an order on NestJS, Fastify and TypeORM alone: `dataSource.transaction`, the entity manager,
// and a pessimistic lock for the stock. It stores what the API stores and gives the same answer, but
// checks no token, validates no body, makes no ETag and has no outbox.
const { BadRequestException, Body, NotFoundException, Post } = require('@nestjs/common');
const Big = require('big.js');
const { DataSource, In } = require('typeorm');
const servePlain = require('../support/plain-server');
const { entities, orderView, withRelations } = require('../support/shop-entities');

const source = new DataSource({ type: 'postgres', url: process.env.DATABASE_URL, entities });

/** TypeORM's upsert can only overwrite, so totals are added to in SQL. */
async function count(manager, { createdOn, salesSlot, total }, lines) {
  await manager.query(
    `insert into product_sales as s (product_id, units_sold, revenue, line_count)
     select *, 1 from unnest($1::int[], $2::int[], $3::decimal[])
     on conflict (product_id) do update
     set units_sold = s.units_sold + excluded.units_sold, revenue = s.revenue + excluded.revenue,
         line_count = s.line_count + 1`,
    ['productId', 'quantity', 'amount'].map((field) => lines.map((line) => line[field])),
  );
  await manager.query(
    `insert into daily_sales as s (sales_date, slot, sales, order_count) values ($1, $2, $3, 1)
     on conflict (sales_date, slot) do update
     set sales = s.sales + excluded.sales, order_count = s.order_count + 1`,
    [createdOn.toISOString().slice(0, 10), salesSlot, total],
  );
}

async function place(manager, { customerId, items }) {
  const createdOn = new Date();
  const { affected } = await manager.update('customers', customerId, { lastOrderDate: createdOn });
  if (!affected) throw new NotFoundException();
  const products = await manager.find('products', {
    where: { id: In(items.map(({ productId }) => productId)) },
    order: { id: 'ASC' },
    lock: { mode: 'for_no_key_update' },
  });
  if (products.length < items.length) throw new NotFoundException();

  const lines = [];
  for (const { id, price, stock } of products) {
    const { quantity } = items.find(({ productId }) => productId === id);
    if (quantity > stock) throw new BadRequestException();
    await manager.decrement('products', { id }, 'stock', quantity);
    const amount = Big(price).times(quantity).toFixed(2);
    lines.push({ productId: id, quantity, unitPrice: price, discount: '0', amount });
  }
  const total = lines.reduce((sum, { amount }) => sum.plus(amount), Big(0)).toFixed(2);
  const salesSlot = 1 + Math.floor(Math.random() * 16);
  const fields = { customerId, status: 'placed', createdOn, total, salesSlot };
  const order = await manager.save('orders', fields);
  const { id } = order;
  await manager.insert(
    'order_items',
    lines.map((line) => ({ ...line, orderId: id })),
  );
  await manager.insert('invoices', { order, status: 'unpaid', amount: total, issuedOn: createdOn });
  const details = JSON.stringify({ customerId, total });
  const entry = { actor: 'admin', entity: 'order', entityId: id, action: 'placed', details };
  await manager.insert('audit_log', { ...entry, createdOn });
  await count(manager, order, lines);
  const [placed] = await manager.find('orders', withRelations(id));
  return orderView(placed);
}

class Orders {
  place(input) {
    return source.transaction((manager) => place(manager, input));
  }
}

void servePlain(source, Orders, 'place', Post(), Body());
