import { spawnSync } from 'node:child_process';
import { type Browser, chromium, type Page } from 'playwright-core';

const executablePath =
  process.env.CHROMIUM_PATH ??
  spawnSync('which', ['chromium'], { encoding: 'utf8' }).stdout?.trim();

export const describeBrowser = executablePath ? describe : describe.skip;

/**
 * Hands each test of the enclosing suite a page as wide as a phone. The test fails on a script's
 * error, on a breach of the page's policy, and on a request to a second site.
 */
export function usePage(take: (page: Page) => void, check?: (page: Page) => Promise<void>) {
  let browser: Browser, page: Page, faults: string[];
  beforeAll(async () => {
    const args = ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
    browser = await chromium.launch({ executablePath, args });
  });
  afterAll(() => browser.close());
  beforeEach(async () => {
    page = await browser.newPage({ viewport: { width: 390, height: 800 } });
    page.setDefaultTimeout(30_000);
    faults = [];
    let first: string | undefined;
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (line) => {
      if (/Content Security|Trusted/i.test(line.text())) faults.push(line.text());
    });
    page.on('request', (request) => {
      const { origin, protocol, href } = new URL(request.url());
      if (protocol.startsWith('http') && origin !== (first ??= origin)) faults.push(href);
    });
    take(page);
  });
  afterEach(async () => {
    try {
      await check?.(page);
    } finally {
      await page.close();
    }
    expect(faults).toEqual([]);
  });
}
