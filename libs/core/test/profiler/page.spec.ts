import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { Operations, sql } from '../../src';
import { describeBrowser, usePage } from '../support/browser';
import { describeEngine, describeEngines, postgres } from '../support/engines';
import { lineOf, Story, useBlog } from './blog';

describeBrowser("The profiler's page in Chromium", () => {
  let page: Page;
  usePage(
    (opened) => (page = opened),
    async () => expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390),
  );
  const see = (text: string | RegExp) => page.getByText(text).first().waitFor();
  const press = (name: string) => page.getByRole('button', { name, exact: true }).press('Enter');

  describeEngines('a slow request', (on) => {
    const blog = useBlog(on);

    it('leads to its call site, its plan and its SQL', async () => {
      await blog.profile(async (manager) => {
        await manager.find(Story, { relations: { replies: true }, take: 3 }); // slow
        for (let id = 1; id <= 12; id++) await manager.findOneBy(Story, { id });
      });
      await page.goto(`${blog.origin}/_tandem`);
      await page.getByRole('link', { name: 'GET /work/:id' }).click();
      await page.locator('section', { hasText: 'Slowest' }).getByRole('link').first().click();
      await see('× 12');
      expect(await page.locator('summary').count()).toBe(3);
      expect(await page.locator('summary').last().innerText()).toContain('N+1');

      await page.locator('summary').nth(1).press('Enter');
      await page.getByRole('link', { name: lineOf(__filename, 'slow') }).waitFor();
      await press('Explain');
      await see('Costliest');
      expect(await page.locator('.plan').innerText()).toContain('replies');
      await press('Copy as SQL');
      await see('The results are equal');
      const [download] = await Promise.all([page.waitForEvent('download'), press('Download')]);
      expect(download.suggestedFilename()).toBe('list-stories.sql');
      expect(readFileSync(await download.path(), 'utf8')).toContain('as "replies[].body"');
    });
  });

  describeEngine(postgres, 'behind a guard', (on) => {
    const canActivate = (context: any) =>
      context.switchToHttp().getRequest().headers.authorization === 'Bearer open';
    const blog = useBlog(on, {
      platform: 'fastify',
      profiler: { guards: [{ canActivate }], showValues: true },
    });

    it('asks for a token, shows markup as text, and says why it shows nothing', async () => {
      const markup = '<img src=x onerror=alert(1)>';
      await blog.app
        .get(Operations)
        .run({ name: markup }, () =>
          blog.db.all(
            sql`select id from stories ${sql.identifier(markup)} where title = ${markup}`,
          ),
        );
      await page.goto(`${blog.origin}/_tandem/`);
      await page.getByLabel('Token').fill('open');
      await press('Sign in');
      await page.getByRole('link', { name: markup }).click();
      await page.locator('section', { hasText: 'Recent' }).getByRole('link').click();
      await page.locator('summary').click();
      await see(`'${markup}'`);
      await press('Explain');
      await see(`Filter: ((title)::text = '${markup}'::text)`);
      expect(await page.locator('img').count()).toBe(0);

      await page.goto(`${blog.origin}/_tandem/#/requests/gone`);
      await see('no longer kept');
      await press('Clear');
      await see('Nothing is recorded yet');
    });
  });
});
