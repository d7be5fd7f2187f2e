import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { packagePath } from '../../shared/base/paths.ts';
import { runCli, runJson } from '../support/cli.ts';
import { MARKUP, writeTrips } from '../support/report-data.ts';
import { temporaryFolder } from '../support/temporary.ts';
import { launchChromium, screenshot, watchedPage } from './chromium.ts';

const cwd = temporaryFolder();
const foresail = (...args: string[]) => runJson(args, { cwd });
let browser: Browser;
let report;

beforeAll(async () => {
  writeTrips(cwd, 2000);
  for (const name of ['tipped', 'amount', 'zone']) {
    await foresail('train', `${name}.json`);
    const written = await foresail('run', 'report', name, '--out', `${name}.html`);
    report ??= written.report;
  }
  await foresail(
    'train',
    'tipped.json',
    '--set',
    'model={type: gbt-classifier}',
    '--set',
    'tune={grid: {maxDepth: [2, 3]}}',
  );
  await runCli(['train', 'amount.json', '--set', 'label=tpi'], { cwd });
  const listed = await foresail('run', 'list');
  const failed = (listed.items ?? listed).find((run) => run.status === 'failed');
  await foresail('run', 'report', failed.id, '--out', 'failed.html');
  await foresail('run', 'compare', 'tipped@1', 'tipped@2', failed.id, '--out', 'compare.html');
  await foresail('explore', 'trips.csv', '--label', 'tip', '--out', 'explore.html');
  browser = await launchChromium();
});
afterAll(() => browser?.close());

const PAGES = {
  tipped: [
    'Baseline: majority class',
    'ROC curve',
    'Precision and recall',
    'By threshold',
    'Calibration',
    'best F1',
    'Learning curve',
    'Confusion matrix',
    'Feature importance',
    'Trials',
    MARKUP,
  ],
  amount: ['Baseline: mean', 'Predicted against actual', 'Residuals', 'could not be used', MARKUP],
  zone: ['Confusion matrix', MARKUP],
  failed: ['This run failed.', 'tpi'],
  compare: ['On held-out rows', 'model.type', 'gbt-classifier', 'ROC curve', 'failed.'],
  explore: ['What bears on tip', 'Distributions', 'tip by payment', 'tip against fare', MARKUP],
};

/** Runs in the page: the labels and marks that stick out of their cards. */
function spills() {
  return [...document.querySelectorAll('svg :is(text, path, rect, circle)')]
    .filter((label) => {
      const [own, card] = [label, label.closest('.card')].map((element) => element.getBoundingClientRect());
      return own.left < card.left || own.right > card.right || own.top < card.top || own.bottom > card.bottom;
    })
    .map((label) => label.outerHTML.slice(0, 200));
}

describe.each(Object.entries(PAGES))('the %s page', (name, phrases) => {
  it.each([
    ['wide', { colorScheme: 'light' }],
    ['narrow', { colorScheme: 'dark', viewport: { width: 390, height: 800 } }],
  ] as const)('is whole, legible and self-contained on a %s screen', async (size, options) => {
    const { page, requests, problems } = await watchedPage(browser, options);
    const url = pathToFileURL(join(cwd, `${name}.html`)).href;
    await page.goto(url);
    await screenshot(page, `${name}-${size}`);
    const text = await page.locator('main').innerText();
    expect(phrases.filter((phrase) => !text.includes(phrase))).toEqual([]);
    expect(text).not.toMatch(/NaN|undefined|\[object/);
    expect(await page.locator('script, img, [style], [onerror]').count()).toBe(0);
    expect(await page.evaluate(() => getComputedStyle(document.body).margin)).toBe('0px');
    expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
    expect(await page.evaluate(spills)).toEqual([]);
    expect({ requests, problems }).toEqual({ requests: [url], problems: [] });
    await page.close();
  });
});

it('draws the same charts in a browser, under a strict content security policy', async () => {
  const contents = `import { drawChart, evaluationCharts, importanceChart, tuningChart } from './index.ts';
    const report = ${JSON.stringify(report)};
    const charts = [...evaluationCharts(report), importanceChart(report.importance), tuningChart(report.tuning)];
    document.body.append(...charts.map((chart) => drawChart(chart, document)));`;
  const stdin = { contents, resolveDir: packagePath('shared/report/charts') };
  const { outputFiles } = await build({ stdin, bundle: true, write: false, platform: 'browser' });
  const { page, problems } = await watchedPage(browser);
  const headers = { 'content-security-policy': "default-src 'none'; script-src 'self'" };
  await page.route('**/*', (route) =>
    route.request().url().endsWith('.js')
      ? route.fulfill({ contentType: 'text/javascript', body: outputFiles[0].text })
      : route.fulfill({ contentType: 'text/html', headers, body: '<body><script src="charts.js"></script>' }),
  );
  await page.goto('http://localhost/');
  expect(await page.getByRole('img').count()).toBe(8);
  expect(problems).toEqual([]);
});
