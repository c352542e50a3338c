// With SCREENSHOTS set to a folder, each page that a test looks at is saved there: wide and narrow.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

/** A name that would be markup, if the console did not keep it as text. */
export const NAME = '<b>&"';
export const NARROW = { width: 390, height: 700 };
const WIDE = { width: 1180, height: 760 };
const VIEWS = [
  ['narrow', NARROW, 'dark'],
  ['wide', WIDE, 'light'],
];
let browser;

/** One browser for all the tests of a file. */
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

/** A page that fails the test if it throws, breaks its content policy, or asks any other host for anything. */
async function watchedPage(url, viewport) {
  const page = await browser.newPage({ viewport, locale: 'en-GB', timezoneId: 'Europe/London' });
  const troubles = [];
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && troubles.push(message.text()));
  page.on(
    'request',
    (request) => /^(blob|data):/.test(request.url()) || request.url().startsWith(url) || troubles.push(request.url()),
  );
  onTestFinished(async ({ task }) => {
    if (task.result?.state === 'fail') console.error(`The page said: ${await page.getByRole('main').textContent()}`);
    await page.close();
    expect(troubles).toEqual([]);
  });
  return page;
}

/** Holds the page to axe, and to the width of the window, narrow and dark and then wide and light. */
async function audit(page, name) {
  await page.getByText('Loading…').first().waitFor({ state: 'hidden' });
  expect(await page.locator('b').count()).toBe(0);
  expect(await page.title()).toMatch(/. · SVAA reports$/);
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
  for (const [size, viewport, colorScheme] of VIEWS) {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    await page.waitForFunction(() => document.documentElement.scrollWidth <= innerWidth);
    const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }));
    const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
    expect.soft(serious.map(({ id, nodes }) => `${name}, ${size}: ${id} at ${nodes[0].html}`)).toEqual([]);
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}-${size}.png`), fullPage: true });
  }
}

/** Opens the console at an address, signed in if there is a key. With `hasClock`, a test can move the page's time on. */
export async function open({ url, key }, address = '', { viewport = WIDE, hasClock = false } = {}) {
  const page = await watchedPage(url, viewport);
  if (hasClock) await page.clock.install();
  await page.goto(`${url}/#/${address}`);
  const main = page.getByRole('main');
  const dialog = page.getByRole('dialog');
  const button = (name) => main.getByRole('button', { name, exact: true }).first();
  const user = {
    page,
    dialog,
    button,
    field: (label) => page.getByLabel(label, { exact: true }),
    async signIn(typed) {
      await page.getByLabel('Key').fill(typed);
      await page.keyboard.press('Enter');
    },
    sees: (text) => main.getByText(text).filter({ visible: true }).first().waitFor(),
    async follows(name) {
      await page.getByRole('link', { name, exact: true }).first().press('Enter');
      // The address changes in a task of its own, and the page is drawn after that.
      await page.evaluate(() => new Promise(requestAnimationFrame));
    },
    goesTo: (other) => page.goto(`${url}/#/${other}`),
    presses: (name) => button(name).press('Enter'),
    submits: (name) => dialog.getByRole('button', { name, exact: true }).press('Enter'),
    async confirms(name) {
      await user.submits(name);
      await dialog.waitFor({ state: 'hidden' });
    },
    /** The text of each cell of a table, by row. */
    async rows(label) {
      const rows = page.getByRole('region', { name: label, exact: true }).locator('tbody tr');
      await rows.first().waitFor();
      return rows.evaluateAll((all) => all.map((row) => [...row.cells].map((cell) => cell.textContent.trim())));
    },
    looks: (name) => audit(page, name),
    async downloads(name) {
      const [download] = await Promise.all([page.waitForEvent('download'), user.presses(name)]);
      return [download.suggestedFilename(), readFileSync(await download.path(), 'latin1')];
    },
    /** Keeps the requests that match from the service, until the function that it gives is called. */
    async delays(pattern) {
      const { promise, resolve } = deferred();
      await page.route(pattern, (route) => promise.then(() => route.continue()));
      return resolve;
    },
    /** Answers the requests that match as a proxy would without the service, until the function that it gives is called. */
    async breaks(pattern) {
      let isBroken = true;
      await page.route(pattern, (route) => (isBroken ? route.fulfill({ status: 503 }) : route.continue()));
      return () => {
        isBroken = false;
      };
    },
  };
  if (key) await user.signIn(key);
  return user;
}

function deferred() {
  let resolve;
  const promise = new Promise((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

/** Waits until the whole of an element is on the screen. */
export const expectInView = (locator) =>
  eventually(() =>
    locator.evaluate((element) => {
      const { top, bottom, left, right } = element.getBoundingClientRect();
      return top >= 0 && left >= 0 && bottom <= innerHeight && right <= innerWidth;
    }),
  ).toBe(true);

export const eventually = (read) => expect.poll(read, { timeout: 30_000 });

export const asFiles = (bundle) =>
  Object.entries(bundle).map(([name, text]) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) }));

export async function upload({ field, presses }, bundle, verb = 'Upload') {
  await field('Choose files').setInputFiles(asFiles(bundle));
  await presses(verb);
}
