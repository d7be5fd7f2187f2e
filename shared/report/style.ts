import { SERIES_COUNT, seriesColor } from './charts/chart.ts';

const SWATCHES = Array.from({ length: SERIES_COUNT }, (_, at) => `.series-${at} { background: ${seriesColor(at)} }`);

/** The pages' one style sheet. It names only fonts that a reader already has. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --chart-surface: #fff; --line: #e1e4ea; --chart-ink: #181d27; --soft: #586173;
  --good: #0c7550; --good-wash: #e6f5ee; --bad: #b3261e; --bad-wash: #fdeeed; --warn: #7d5300; --warn-wash: #fdf5e0;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #101319; --chart-surface: #191e27; --line: #2b3240; --chart-ink: #e8ebf1; --soft: #a0a9b9; --chart-muted: #737d8f;
    --good: #62d3a4; --good-wash: #16332a; --bad: #ff9c93; --bad-wash: #3b1d1b; --warn: #ecc568; --warn-wash: #352b12;
    --series-0: #6ea3fa; --series-1: #f2a04e; --series-2: #4cc79d; --series-3: #e883c4;
    --series-4: #ab93f5; --series-5: #cdbb4a; --series-6: #4fc3da; --series-7: #f28080;
  }
}
* { box-sizing: border-box }
body { margin: 0; background: var(--page); color: var(--chart-ink);
  font: 15px/1.5 Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif }
main { max-width: 1160px; margin: 0 auto; padding: 40px clamp(14px, 3vw, 32px) 32px }
h1, h2, h3, p, dl, dd, figure, pre, ul { margin: 0 }
h1, h3, p, dd, li, dt { overflow-wrap: anywhere }
h1 { font-size: 30px; line-height: 1.2; letter-spacing: -0.02em; margin: 4px 0 8px }
h2 { font-size: 19px; letter-spacing: -0.01em }
h3 { font-size: 15px; font-weight: 600 }
section { margin-top: 36px; display: grid; grid-template-columns: minmax(0, 1fr); gap: 12px }
section > h2 + p { margin-top: -10px }
header p, section > p, figcaption, footer, dt, small, .soft { color: var(--soft) }
.kind { font-size: 12px; font-weight: 600; letter-spacing: 0.08em; text-transform: uppercase }
footer { margin-top: 40px; font-size: 13px }
code, pre { font: 13px/1.55 ui-monospace, "SF Mono", Menlo, Consolas, monospace }
pre { white-space: pre-wrap; overflow-wrap: anywhere }
.card { background: var(--chart-surface); border: 1px solid var(--line); border-radius: 10px; padding: 16px clamp(10px, 2vw, 18px);
  min-width: 0; break-inside: avoid }
.grid { display: grid; gap: 14px; grid-template-columns: repeat(auto-fill, minmax(min(100%, 420px), 1fr)) }
.grid.small { grid-template-columns: repeat(auto-fill, minmax(min(100%, 300px), 1fr)) }
.tiles { display: grid; gap: 14px; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); margin-top: 24px }
.tiles dt, .tiles small, figcaption, .legend { font-size: 13px }
.tiles strong { display: block; font-size: 28px; font-weight: 600; letter-spacing: -0.02em; line-height: 1.3 }
.facts { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: 6px 20px; align-items: baseline; align-content: start; font-size: 14px }
.chart { display: block; width: 100%; height: auto; margin-top: 8px; overflow: visible; color: var(--soft) }
figcaption { margin-top: 8px }
.legend { display: flex; flex-wrap: wrap; gap: 2px 16px; padding: 0; margin-top: 6px; list-style: none }
.swatch { display: inline-block; width: 10px; height: 10px; border-radius: 3px; margin-right: 6px; print-color-adjust: exact }
.scroll { overflow-x: auto; padding: 4px 6px }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 8px 12px; text-align: left; vertical-align: baseline; font-weight: 400 }
thead th { color: var(--soft); font-size: 13px; font-weight: 600; vertical-align: bottom }
tbody tr > * { border-top: 1px solid var(--line) }
tbody th, td { overflow-wrap: break-word; max-width: 44ch }
td pre { min-width: 22ch }
h3 + pre { margin-top: 8px }
.number { text-align: right; white-space: nowrap }
.best { color: var(--good); background: var(--good-wash); font-weight: 600; padding: 2px 6px; margin: 0 -6px; border-radius: 5px }
.tag { margin-left: 6px; padding: 2px 8px; border-radius: 10px; font-size: 12px; font-weight: 600; white-space: nowrap;
  color: var(--good); background: var(--good-wash) }
.notice { margin-top: 14px; padding: 10px 16px; border-radius: 8px; color: var(--warn); background: var(--warn-wash) }
.notice.plain { color: inherit; background: var(--chart-surface); border: 1px solid var(--line) }
.notice.failure { color: var(--bad); background: var(--bad-wash); white-space: pre-wrap }
${SWATCHES.join('\n')}
`;
