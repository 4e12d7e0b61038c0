import type { OrderStatus } from '../../common/order-status';
import type { FieldName, Row } from '../columns/fields';
import type { Source } from '../columns/source';
import type { ImportOptions } from '../import-options';
import { mapFlag } from '../import.error';
import type { Notes } from '../notes';
import { CurrencyCheck, RepeatCheck } from './line-checks';
import { LinePricer } from './line-pricer';
import { RecordsOfRow } from './records-of-row';
import { idOfName, RecordBatch, type StagedLine, type StagedRecord } from './staged';
import { Statuses } from './statuses';

export interface Batch {
  readonly records: StagedRecord[];
  readonly lines: StagedLine[];
}

/** What the rows above have said of the order that is being read. */
interface OpenOrder {
  readonly id: string;
  customer?: string | undefined;
  status?: OrderStatus | undefined;
  /** By a column of its own, which outweighs the status on later rows. */
  isCancelled?: boolean | undefined;
}

const OF_LINE: readonly FieldName[] = [
  ...(['product_id', 'product_name', 'category_name', 'quantity'] as const),
  ...(['unit_price', 'amount', 'gross_amount'] as const),
];

/** Splits each row of a file into the records and the order line that it holds. */
export class RowSplitter {
  private lines: StagedLine[] = [];
  private order: OpenOrder | undefined;
  private readonly batch: RecordBatch;
  private readonly records: RecordsOfRow;
  private readonly pricer: LinePricer;
  private readonly statuses: Statuses;
  private readonly currencies = new CurrencyCheck();
  private readonly repeats: RepeatCheck | undefined;

  constructor(
    private readonly source: Source,
    options: ImportOptions,
    private readonly notes: Notes,
  ) {
    this.batch = new RecordBatch(source.kind.name);
    this.records = new RecordsOfRow(source, this.batch, notes);
    this.pricer = new LinePricer(source, options, notes);
    this.statuses = new Statuses(options, notes);
    const summed = this.pricer.net ?? (source.has('discount') ? 'discount' : 'discount_amount');
    this.repeats = source.has(summed) ? new RepeatCheck(source, summed) : undefined;
  }

  add(row: Row): void {
    const { name } = this.source.kind;
    if (name === 'categories')
      this.records.named(name, row.line, row.category_id, row.category_name);
    else if (name === 'suppliers') {
      this.records.named(name, row.line, row.supplier_id, row.supplier_name);
    } else if (name === 'customers') this.addCustomer(row);
    else if (name === 'products') this.records.product(row);
    else {
      const order = this.orderOf(row);
      const status = order.isCancelled ? 'cancelled' : this.statuses.of(row);
      order.isCancelled ||= row.cancelled;
      order.status = status ?? (name === 'flat' ? order.status : undefined);
      if (name !== 'order_details') this.addOrder(row, order, status);
      if (name !== 'orders') this.addLine(row, order);
    }
  }

  take(): Batch {
    const { lines } = this;
    this.lines = [];
    return { records: this.batch.take(), lines };
  }

  /** Makes the checks that need the whole file. */
  finish(): void {
    const { source, notes } = this;
    this.pricer.discounts.finish();
    this.repeats?.finish(notes);
    this.currencies.finish(notes);
    if (!source.hasLines) return;
    if (!source.has('order_id')) {
      notes.say('each row is an order, known by its line: a later file of this name replaces them');
    }
    if (!source.has('quantity'))
      notes.say(`each line counts as one; ${mapFlag('quantity')} says otherwise`);
    if (source.has('category_name') && !source.has('product_id') && !source.has('product_name')) {
      const fix = `${mapFlag('product_name')} names another column`;
      notes.say(`each category stands for a product; ${fix}`);
    }
  }

  private addCustomer(row: Row): void {
    const isNameless = !(row.customer_name ?? row.first_name ?? row.last_name);
    if (isNameless && this.source.has('customer_name'))
      throw this.source.empty(row.line, 'customer_name');
    this.records.customer(row);
  }

  /** A row that gives no order, nor a date or a customer of its own, goes on with the one above. */
  private orderOf(row: Row): OpenOrder {
    const { source } = this;
    const id = source.has('order_id') ? row.order_id : idOfName(`${source.name}:${row.line}`);
    if (id && id !== this.order?.id) this.order = { id };
    const standsAlone = !id && (row.order_date ?? row.customer_id ?? row.customer_name);
    if (!this.order || standsAlone) throw this.source.empty(row.line, 'order_id');
    if (!id) this.notes.count('a row without an order belongs to the one above', row.line);
    return this.order;
  }

  private addOrder(row: Row, order: OpenOrder, status: OrderStatus | undefined): void {
    const customer = this.records.customer(row, order.customer);
    order.customer ??= customer;
    this.batch.add({
      kind: 'orders',
      line: row.line,
      external_id: order.id,
      customer_id: customer ?? null,
      created_on: row.order_date ?? null,
      status: status ?? null,
      discount: row.order_discount?.value.abs().toFixed(2) ?? null,
      subtotal: row.order_subtotal?.value.toFixed(2) ?? null,
    });
  }

  private addLine(row: Row, { id, status }: OpenOrder): void {
    const isFlat = this.source.kind.name === 'flat';
    const hasTotal = this.pricer.net === 'total' && row.total;
    if (isFlat && !hasTotal && OF_LINE.every((field) => row[field] === undefined)) return;
    const isCancelled = status === 'cancelled';
    const priced = this.pricer.price(row, isCancelled);
    this.repeats?.see(row, id);
    this.currencies.see(row);
    if (!priced) return;
    const { quantity, price, discount, amount } = priced;
    const isSale = quantity > 0 && price.c[0] !== 0;
    this.lines.push({
      line: row.line,
      order_id: id,
      product_id: this.records.product(row, isSale ? price : undefined),
      quantity,
      price: price.toFixed(2),
      discount: discount.toFixed(4),
      amount: amount.toFixed(2),
      cancelled: isCancelled ? 1 : 0,
    });
  }
}
