// With SCREENSHOTS set to a folder, each page is saved there: wide and narrow, light and dark.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { until } from '../../tools/harness/svaa-process.js';

export const NAME = '<b>&"';
const WIDE = { width: 1180, height: 760 };
const NARROW = { width: 390, height: 700 };
const VIEWS = [
  ['narrow', NARROW, 'light', false],
  ['narrow', NARROW, 'dark', true],
  ['wide', WIDE, 'dark', false],
  ['wide', WIDE, 'light', true],
];
let browser;

export function useBrowser() {
  beforeAll(async () => {
    const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
    browser = await chromium.launch({
      executablePath,
      args: ['--disable-background-networking', '--disable-component-update', '--disable-sync'],
    });
  });
  afterAll(() => browser.close());
}

export async function open({ url, key }) {
  const page = await browser.newPage({ viewport: WIDE });
  const troubles = [];
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && troubles.push(message.text()));
  page.on(
    'request',
    (request) => /^(blob|data):/.test(request.url()) || request.url().startsWith(url) || troubles.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(url);
  const main = page.getByRole('main');
  const user = {
    page,
    async signIn(typed) {
      await page.getByLabel('Key').fill(typed);
      await page.keyboard.press('Enter');
    },
    sees: (text) => main.getByText(text).filter({ visible: true }).first().waitFor(),
    async follows(name) {
      await page.getByRole('link', { name, exact: true }).first().press('Enter');
      // The new page takes the focus a frame after it is drawn, which could swallow the next key.
      for (let frame = 0; frame < 3; frame++) await page.evaluate(() => new Promise(requestAnimationFrame));
    },
    presses: (name) => main.getByRole('button', { name, exact: true }).first().press('Enter'),
    async confirms(name) {
      await page.getByRole('dialog').getByRole('button', { name }).press('Enter');
      await page.getByRole('dialog').waitFor({ state: 'hidden' });
    },
    async looks(name) {
      await until('the page to load', async () => (await main.getByText('Loading…').count()) === 0);
      expect(await page.locator('b').count()).toBe(0);
      expect(await page.title()).toMatch(/. · SVAA reports$/);
      await page.evaluate(axe.source);
      for (const [size, viewport, colorScheme, isAudited] of VIEWS) {
        if (!isAudited && !process.env.SCREENSHOTS) continue;
        await page.setViewportSize(viewport);
        await page.emulateMedia({ colorScheme });
        await page.waitForFunction(() => document.documentElement.scrollWidth <= innerWidth);
        const { violations } = isAudited
          ? await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }))
          : { violations: [] };
        const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
        expect.soft(serious.map(({ id, nodes }) => `${name}, ${size}: ${id} at ${nodes[0].html}`)).toEqual([]);
        if (!process.env.SCREENSHOTS) continue;
        await page.waitForTimeout(150);
        await page.screenshot({
          path: path.join(process.env.SCREENSHOTS, `${name}-${size}-${colorScheme}.png`),
          fullPage: true,
        });
      }
    },
    async downloads(name) {
      const [download] = await Promise.all([page.waitForEvent('download'), user.presses(name)]);
      return [download.suggestedFilename(), readFileSync(await download.path(), 'latin1')];
    },
  };
  if (key) await user.signIn(key);
  return user;
}

export async function upload({ page, presses }, bundle) {
  await page
    .getByLabel('Files', { exact: true })
    .setInputFiles(
      Object.entries(bundle).map(([name, text]) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) })),
    );
  await presses('Upload');
}
