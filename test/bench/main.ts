// npm run bench [suite...]. Exits 1 when a target is missed or a program fails.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { messageOf } from '../../src/findings/error.ts';
import { canMeasureMemory, type Figures, measure } from './measure.ts';
import { type Comparison, FLOOR, type Program, type Suite, type Target } from './suite.ts';

const available = readdirSync(new URL('suites', import.meta.url)).map((file) => basename(file, '.ts'));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : available;
const unknown = chosen.find((name) => !available.includes(name));
if (unknown !== undefined) {
  console.error(`There is no suite called ${unknown}. The suites are: ${available.join(', ')}.`);
  process.exit(2);
}

const withMemory = canMeasureMemory();
const tally = { met: 0, missed: 0, 'not measured': 0, skipped: 0, failed: 0 };

function judge({ measure, of, to, aboveFloor, atLeast, atMost }: Target, figures: Map<Program, Figures>) {
  const [top, bottom, floor = 0] = [of, to, ...(aboveFloor ? [FLOOR] : [])].map((each) =>
    each ? (figures.get(each)?.[measure] ?? NaN) : 1,
  );
  const ratio = (top! - floor) / (bottom! - floor);
  const holds = ratio >= (atLeast ?? 0) && ratio <= (atMost ?? Infinity);
  const verdict = Number.isNaN(ratio) ? 'not measured' : holds ? 'met' : 'missed';
  tally[verdict] += 1;
  const bound = atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`;
  const value = Number.isNaN(ratio) ? '' : ` = ${ratio.toFixed(2)}`;
  return `${verdict}: ${measure}${aboveFloor ? ' above the floor' : ''}, ${of.name}${to ? ` / ${to.name}` : ''}${value} (target: ${bound})`;
}

async function compare({ programs, targets, runs = 5 }: Comparison, folder: string) {
  for (const { name, missing } of programs) if (missing) console.log(`  ${name} is missing: ${missing}`);
  const figures = await measure(
    [FLOOR, ...programs.filter(({ missing }) => !missing)],
    runs,
    folder,
    withMemory && targets.some(({ measure: what }) => what === 'memory'),
  );
  const width = Math.max(...[...figures.keys()].map(({ name }) => name.length));
  for (const [{ name }, { time, memory }] of figures) {
    const peak = memory === undefined ? '' : `${memory.toFixed(0).padStart(7)} MiB`;
    console.log(`  ${name.padEnd(width)}${time.toFixed(1).padStart(10)} ms${peak}`);
  }
  for (const target of targets) console.log(`  ${judge(target, figures)}`);
}

console.log(
  `Node ${process.version}, ${process.platform}, ${availableParallelism()} x ${cpus()[0]?.model}, load ${loadavg()[0]?.toFixed(1)}`,
);
console.log('Medians of whole processes: wall time and peak memory.');
if (!withMemory) console.log('Memory is not measured: it needs GNU time at /usr/bin/time (apt install time).');

for (const name of chosen) {
  const { comparisons }: { comparisons: Suite } = await import(`./suites/${name}.ts`);
  const folder = mkdtempSync(join(tmpdir(), 'devsonde-bench-'));
  try {
    for await (const comparison of comparisons(folder)) {
      console.log(`\n${name}: ${comparison.title}`);
      if ('skipped' in comparison) {
        tally.skipped += 1;
        console.log(`  skipped: ${comparison.skipped}`);
        continue;
      }
      await compare(comparison, folder).catch((error) => {
        tally.failed += 1;
        console.log(`  failed: ${messageOf(error)}`);
      });
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

console.log(
  `\n${Object.entries(tally)
    .map(([verdict, amount]) => `${amount} ${verdict}`)
    .join(', ')}`,
);
process.exitCode = tally.missed + tally.failed > 0 ? 1 : 0;
