import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { testEnv } from '../support/cli.ts';
import type { Program } from './suite.ts';

/** Medians, in milliseconds and MiB. */
export interface Figures {
  time: number;
  memory: number | undefined;
}

const MEMORY_RUNS = 3;
const TIME =
  process.platform === 'darwin'
    ? { command: ['/usr/bin/time', '-l'], peak: /(\d+) +maximum resident set size/, perMiB: 2 ** 20 }
    : { command: ['/usr/bin/time', '-f', 'peak-kib %M'], peak: /peak-kib (\d+)/, perMiB: 2 ** 10 };

export function canMeasureMemory() {
  const [command, ...args] = TIME.command;
  return TIME.peak.test(String(spawnSync(command!, [...args, process.execPath, '-v']).stderr));
}

function median(values: number[]) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** Output goes to files, so that no program waits for this process to read a pipe. */
async function runOnce(program: Program, folder: string, wrapper: string[] = []) {
  const { name, cwd = folder, input, exitCodes = [0], prints } = program;
  const [command, ...args] = [...wrapper, ...program.command];
  const [out, err] = [join(folder, 'stdout'), join(folder, 'stderr')];
  const files = [openSync(out, 'w'), openSync(err, 'w'), ...(input ? [openSync(input, 'r')] : [])];
  // Node reads NODE_EXTRA_CA_CERTS as it starts, which raises the floor and flatters every ratio to it.
  const env = testEnv({ NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined, ...program.env });
  const began = performance.now();
  const child = spawn(command!, args, { cwd, env, stdio: [files[2] ?? 'ignore', files[0], files[1]] });
  const [code, signal] = await once(child, 'exit').finally(() => files.forEach((file) => closeSync(file)));
  const time = performance.now() - began;
  const stderr = readFileSync(err, 'utf8');
  if (!exitCodes.includes(code))
    throw new Error(`${name} ended with ${code ?? signal}: ${stderr.slice(0, 500).trim()}`);
  if (prints && !prints.test(readFileSync(out, 'utf8'))) throw new Error(`${name} did not print ${prints}`);
  return { time: program.timesItself ? Number(readFileSync(out, 'utf8')) : time, stderr };
}

/** The programs take turns, and each round starts with the next one, so that a busy moment hits all alike. */
export async function measure(programs: Program[], runs: number, folder: string, withMemory: boolean) {
  const samples = programs.map((program) => ({ program, times: [] as number[], peaks: [] as number[] }));
  for (const program of programs) await runOnce(program, folder);
  for (let round = 0; round < runs; round++) {
    for (let turn = 0; turn < samples.length; turn++) {
      const { program, times } = samples[(round + turn) % samples.length]!;
      times.push((await runOnce(program, folder)).time);
    }
  }
  // Memory has runs of its own, to keep the wrapper's cost out of the times.
  for (let round = 0; withMemory && round < Math.min(runs, MEMORY_RUNS); round++) {
    for (const { program, peaks } of samples) {
      const { stderr } = await runOnce(program, folder, TIME.command);
      peaks.push(Number(TIME.peak.exec(stderr)?.[1]) / TIME.perMiB);
    }
  }
  return new Map<Program, Figures>(
    samples.map(({ program, times, peaks }) => [
      program,
      { time: median(times), memory: withMemory ? median(peaks) : undefined },
    ]),
  );
}
