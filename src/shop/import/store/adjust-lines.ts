import { type Sql, sql } from '@nestjs-tandem/core';
import { LIMITS } from '../../common/limits';
import { EXPORTED_ID } from '../../orders/queries/exported-id';
import { ImportError, quote } from '../import.error';
import { staged } from './record-columns';
import type { StagedFile } from './staged-file';
import type { Staging } from './staging.service';

const money = (value: Sql): Sql => sql`cast(${value} as decimal(15, 2))`;

/** A shop that imports its own export must not get the orders placed in it a second time. */
export async function leaveOwnOrders(staging: Staging, { notes }: StagedFile): Promise<void> {
  const own = sql`
    select s.line, s.external_id from ${staged('orders')} s
    join orders o on o.created_on = s.created_on and o.external_id is null
    where s.external_id like concat(${sql.text(`'${EXPORTED_ID}'`)}, o.id, '-%')`;
  const found = await staging.count(own);
  if (found.count === 0) return;
  const ids = sql`select external_id from (${own}) own`;
  await staging.run(sql`delete from import_lines where order_id in (${ids})`);
  await staging.run(
    sql`delete from import_records where kind = 'orders' and external_id in (${ids})`,
  );
  const users = {
    customers: [staged('orders'), 'customer_id'],
    products: [sql`import_lines`, 'product_id'],
  } as const;
  for (const [kind, [table, column]] of Object.entries(users)) {
    await staging.run(sql`
      delete from import_records
      where kind = ${kind} and external_id like ${`${EXPORTED_ID}%`} and not exists (
        select 1 from ${table} u where u.${sql.identifier(column)} = import_records.external_id)`);
  }
  const text =
    'orders that were placed in this shop are left as they are, and are not in the total';
  notes.counted(text, 'order', found);
}

/** A cancelled line of an order that stands sells nothing, so its return takes nothing off. */
export async function voidCancelledLines(staging: Staging, { notes }: StagedFile): Promise<void> {
  const voidAll = async (what: string, condition: Sql): Promise<void> => {
    const voided = sql`${condition} and not exists (
      select 1 from ${staged('orders')} s
      where s.external_id = import_lines.order_id and s.status = 'cancelled')`;
    const found = await staging.count(sql`select line from import_lines where ${voided}`);
    await staging.run(sql`update import_lines set quantity = 0, amount = 0 where ${voided}`);
    notes.counted(`${what} are stored as 0`, 'row', found);
  };
  await voidAll(
    'returns of cancelled lines',
    sql`quantity < 0 and exists (
      select 1 from (select order_id, product_id from import_lines where quantity > 0
                     group by order_id, product_id having min(cancelled) = 1) c
      where c.order_id = import_lines.order_id and c.product_id = import_lines.product_id)`,
  );
  await voidAll('cancelled lines of orders that stand', sql`cancelled = 1 and quantity > 0`);
}

export async function checkTotals(staging: Staging, { source }: StagedFile): Promise<void> {
  const fault = await staging.first<{ order_id: string }>(sql`
    select max(line) as line, order_id from import_lines
    group by order_id having sum(abs(amount)) > ${money(sql`${LIMITS.amount}`)}`);
  if (!fault) return;
  const cause = `the total of order_id ${quote(fault.order_id)} is over ${LIMITS.amount}`;
  throw new ImportError(source.name, fault.line, cause);
}

/**
 * Takes each order's discount off its lines in proportion, so that the total is still their sum.
 * Where the file gives a subtotal, no more comes off than that shows: the rest was for shipping, or
 * is in the lines' own discounts.
 */
export async function spreadDiscounts(
  staging: Staging,
  { source, notes }: StagedFile,
): Promise<void> {
  const sums = sql`(
    select order_id, ${money(sql`sum(amount)`)} as net from import_lines where amount > 0 group by order_id)`;
  const room = sql`t.net - coalesce(s.subtotal, 0)`;
  const cuts = sql`(
    select s.line, s.external_id, s.discount, t.net,
           ${money(sql`case when ${room} < 0 then 0 when ${room} < s.discount then ${room} else s.discount end`)} as cut
    from ${staged('orders')} s join ${sums} t on t.order_id = s.external_id
    where s.discount > 0)`;
  const header = quote(source.headerOf('order_discount'));
  const orders = (condition: Sql): Promise<{ count: number; line: number }> =>
    staging.count(sql`select line from ${cuts} c where ${condition}`);
  notes.counted(`${header} is taken off the order's lines`, 'order', await orders(sql`cut > 0`));
  const partly = `${header} is more than comes off the lines, as when it includes shipping`;
  notes.counted(partly, 'order', await orders(sql`cut < discount`));

  // Rounding the running sum, and not each share, makes the shares add up to the cent.
  const upTo = (sum: Sql): Sql => sql`round(w.cut * ${money(sum)} / w.net, 2)`;
  const amount = sql`(w.amount - ${upTo(sql`w.running`)} + ${upTo(sql`w.running - w.amount`)})`;
  const gross = sql`(import_lines.price * import_lines.quantity)`;
  await staging.run(sql`
    update import_lines
    set amount = ${amount},
        discount = case when ${amount} < ${gross} then 1 - ${amount} / ${gross} else 0 end
    from (select l.line, l.amount, c.cut, c.net,
                 sum(l.amount) over (partition by l.order_id order by l.line) as running
          from import_lines l join ${cuts} c on c.external_id = l.order_id
          where l.amount > 0 and c.cut > 0) w
    where import_lines.line = w.line`);
}

/** Tells of orders whose lines do not come to what the file says they do. */
export async function compareSubtotals(
  staging: Staging,
  { source, notes }: StagedFile,
): Promise<void> {
  const found = await staging.count(sql`
    select s.line from ${staged('orders')} s
    join (select order_id, sum(amount) as total from import_lines group by order_id) t
      on t.order_id = s.external_id
    where s.subtotal <> t.total`);
  const text = `${quote(source.headerOf('order_subtotal'))} is not the sum of the lines, which is taken`;
  notes.counted(text, 'order', found);
}
