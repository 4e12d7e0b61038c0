import Big from 'big.js';
import type { Locator, Page } from 'playwright-core';
import { SeedModule } from '../../src/shop/seed/seed.module';
import { Seeder } from '../../src/shop/seed/seeder.service';
import { tokenFor, useApi } from '../support/api';
import { describeBrowser, usePage } from '../../libs/core/test/support/browser';
import { describeEngine, describeEngines, postgres } from '../../libs/core/test/support/engines';
import { shopOf } from '../support/shop';

/** In the page: opens an operation, presses Execute, and gives the status that it shows. */
async function execute(block: any): Promise<string> {
  const find = async (selector: string) => {
    while (!block.querySelector(selector)) await new Promise((resolve) => setTimeout(resolve, 10));
    return block.querySelector(selector);
  };
  const summary = await find('.opblock-summary-control');
  summary.click();
  await find('.responses-table');
  (await find('button.execute')).click();
  const { textContent } = await find('.live-responses-table tbody .response-col_status');
  summary.click();
  return `${textContent} ${summary.textContent}`;
}

describeBrowser('In Chromium', () => {
  let page: Page;
  usePage((opened) => (page = opened));
  const see = (text: string | RegExp) => page.getByText(text).first().waitFor();

  describeEngines('the demo', (on) => {
    const api = useApi(on, { imports: [SeedModule] });
    const { get, customer, order } = shopOf(api);
    beforeAll(() => api.app.get(Seeder).fillIfEmpty());

    it('signs in by its link, shows text as text on a phone, and works by keyboard', async () => {
      const name = '<img src=x onerror=alert(1)>';
      await order(await customer(name), [1, 1]).expect(201);
      await page.goto(`${api.origin}/#token=${tokenFor('admin')}`);
      await see(name);
      const total = (await page.locator('dd').first().innerText()).replaceAll(',', '');
      expect([page.url(), total]).toEqual([`${api.origin}/`, (await get('dashboard')).totalSales]);
      expect(await page.locator('canvas').isVisible()).toBe(true);

      await page.getByLabel('From').fill('2001-01-01');
      await page.getByLabel('To', { exact: true }).fill('2001-01-02');
      await page.getByRole('button', { name: 'Show' }).press('Enter');
      await see('No orders on these days');
      expect(await page.getByLabel('Period').inputValue()).toBe('Custom');
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(390);
    });

    it('says why it shows nothing', async () => {
      await page.goto(`${api.origin}/#token=${tokenFor('admin', { exp: 1 })}`);
      await see('The token has expired');
      await page.getByLabel('Token').fill(tokenFor('viewer'));
      await page.keyboard.press('Enter');
      await see('This needs the role admin');
      await page.context().setOffline(true);
      await page.getByRole('button', { name: 'Try again' }).click();
      await see('The server cannot be reached');
    });
  });

  // The demo runs on the embedded database.
  describeEngine(postgres, "the demo's API docs", (on) => {
    const api = useApi(on, { imports: [SeedModule] });
    beforeAll(() => api.app.get(Seeder).fillIfEmpty());
    const authorized = () => page.locator('.auth-wrapper .authorize.locked').waitFor();

    it('opens Swagger UI authorized, also after a reload, and every example succeeds', async () => {
      await page.setViewportSize({ width: 1200, height: 900 });
      await page.goto(`${api.origin}/docs#token=${tokenFor('admin')}`);
      await authorized();
      expect(page.url()).toBe(`${api.origin}/docs`);
      await page.reload();
      await authorized();

      const { paths } = (await api.anonymous().get('/docs-json')).body;
      const routes = Object.values<object>(paths).flatMap(Object.keys);
      expect(await page.locator('.opblock').count()).toBe(routes.length);
      // Swagger UI renders all that is open at every step, so only one section is.
      const sections = await page.locator('.opblock-tag-section').all();
      const toggle = (section: Locator) => section.locator('.opblock-tag').dispatchEvent('click');
      await page.locator('.models-control').dispatchEvent('click');
      for (const section of sections) await toggle(section);

      const answers: string[] = [];
      // Last to first, so that rows are deleted before any is created or read.
      for (const section of sections.reverse()) {
        await toggle(section);
        await section.locator('.opblock').first().waitFor({ state: 'attached' });
        for (const block of (await section.locator('.opblock').all()).reverse())
          answers.push(await block.evaluate(execute));
        await toggle(section);
      }
      expect(answers.filter((answer) => !/^20[014] /.test(answer))).toEqual([]);
      expect(answers).toHaveLength(routes.length);
    }, 300_000);

    it('keeps a token that was pasted into Swagger UI until it is logged out', async () => {
      const dialog = () => page.locator('.auth-wrapper .authorize').first().click();
      await page.goto(`${api.origin}/docs`);
      await dialog();
      await page.locator('.modal-ux input').fill(tokenFor('manager'));
      await page.locator('.modal-ux button.authorize').click();
      await page.reload();
      await authorized();
      await dialog();
      await page.getByText('Logout').click();
      await page.reload();
      await page.locator('.auth-wrapper .authorize.unlocked').waitFor();
    });
  });

  describeEngines('a shop whose sales are long past', (on) => {
    const api = useApi(on, { imports: [SeedModule], settings: { JWT_TENANTS_CLAIM: 'org.names' } });
    const { get } = shopOf(api);
    const open = () => page.goto(`${api.origin}/#token=${tokenFor('admin')}`);
    const digits = (text: string) => text.replaceAll(',', '');
    const chosen = () =>
      Promise.all(
        ['period', 'from', 'to'].map((name) => page.locator(`[name=${name}]`).inputValue()),
      );

    it('says that there are none yet', async () => {
      await open();
      await see('No orders on these days');
    });

    it('opens on all time, and an order opens its lines', async () => {
      await api.app
        .get(Seeder)
        .seed({ customers: 3, products: 9, orders: 60 }, new Date('2003-05-01'));
      const sold = (await get('orders?limit=60')).items.filter(
        ({ status }: any) => status !== 'cancelled',
      );
      const total = sold.reduce((sum: Big, one: any) => sum.plus(one.total), Big(0)).toFixed(2);
      await open();
      await see('Sales by month');
      const days = [sold.at(-1), sold[0]].map(({ createdOn }) => createdOn.slice(0, 10));
      expect(await chosen()).toEqual(['All time', ...days]);
      expect(digits(await page.locator('dd').first().innerText())).toBe(total);
      const months = await page.locator('details td:last-child').allTextContents();
      expect(months.reduce((sum, one) => sum.plus(digits(one)), Big(0)).toFixed(2)).toBe(total);

      const { id, items } = await get(`orders/${sold[0].id}`);
      await page.getByRole('button', { name: `#${id}` }).press('Enter');
      const dialog = page.getByRole('dialog', { name: `Order #${id}` });
      await dialog.getByText('Total').waitFor();
      const column = (at: string) => dialog.locator(`td:${at}-child`).allInnerTexts();
      expect(await column('first')).toEqual(items.map(({ name }: any) => name));
      expect((await column('last')).map(digits)).toEqual(items.map(({ amount }: any) => amount));
      await page.keyboard.press('Escape');
      await dialog.waitFor({ state: 'hidden' });
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(390);
    });

    it('offers the usual periods, in UTC days', async () => {
      await page.clock.setFixedTime('2003-01-31T23:30:00Z');
      await open();
      await see('Total sales');
      for (const expected of [
        ['Today', '2003-01-31', '2003-01-31'],
        ['Last 7 days', '2003-01-25', '2003-01-31'],
        ['Last 90 days', '2002-11-03', '2003-01-31'],
        ['This month', '2003-01-01', '2003-01-31'],
        ['Last month', '2002-12-01', '2002-12-31'],
        ['This year', '2003-01-01', '2003-01-31'],
        ['Last year', '2002-01-01', '2002-12-31'],
      ]) {
        await page.getByLabel('Period').selectOption(expected[0]!);
        await page.locator('.content:not([aria-busy])').waitFor();
        expect(await chosen()).toEqual(expected);
      }
    });

    it("offers a token's tenants, wherever it lists them", async () => {
      await page.goto(`${api.origin}/#token=${tokenFor('admin', { org: { names: ['a', 'b'] } })}`);
      await see('There is no such tenant');
      expect(await page.locator('#tenant option').allTextContents()).toEqual(['a', 'b']);
    });
  });
});
