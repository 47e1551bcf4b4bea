// Runs each of the three jobs with the built command. It needs no network.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { createSafeWriter } from '../src/text/index.ts';
import { shellWord } from '../src/text/shell-word.ts';

const repository = fileURLToPath(new URL('..', import.meta.url));
const out = createSafeWriter(process.stdout);

interface Step {
  title: string;
  /** Each command's output is the next one's input. */
  pipeline: string[][];
  input?: string;
  /** A command that finds an error exits 1, which is the point of showing it. */
  exitCode: number;
}

async function show({ title, pipeline, input, exitCode }: Step): Promise<void> {
  const commands = pipeline.map((args) => `devsonde ${args.map(shellWord).join(' ')}`);
  out.write(`\n# ${title}\n$ ${[...(input ? [`echo ${shellWord(input)}`] : []), ...commands].join(' | ')}\n`);
  let bytes = Buffer.from(input ? `${input}\n` : '');
  for (const args of pipeline) {
    const child = spawn(process.execPath, ['dist/cli.cjs', ...args], {
      cwd: repository,
      env: { ...process.env, NO_PROXY: '127.0.0.1', no_proxy: '127.0.0.1' },
      stdio: ['pipe', args === pipeline.at(-1) ? 'inherit' : 'pipe', 'inherit'],
    });
    const chunks: Buffer[] = [];
    child.stdout?.on('data', (chunk: Buffer) => chunks.push(chunk));
    child.stdin?.end(bytes);
    const [code] = (await once(child, 'close')) as [number | null];
    if (code !== exitCode) throw new Error(`devsonde ${args.join(' ')} exited ${code}, not ${exitCode}`);
    bytes = Buffer.concat(chunks);
  }
}

const server = createServer((request, response) => {
  if (request.url === '/report') {
    response.writeHead(200, { 'Content-Type': 'text/csv', 'Content-Length': 64 });
    response.write('id,total\n1,', () => response.destroy());
    return;
  }
  response.writeHead(201, { 'Content-Type': 'application/json', 'Set-Cookie': 'session=4f2a9c; HttpOnly' });
  response.end('{"id":7,"name":"Ada"}');
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

try {
  await show({
    title: 'deps: why does npm install fail?',
    pipeline: [['deps', 'check', 'examples/react-conflict']],
    exitCode: 1,
  });
  await show({
    title: 'deps: why does a .NET program fail with 0x80131040, when its config has a redirect?',
    pipeline: [['deps', 'check', 'examples/dotnet-redirect']],
    exitCode: 1,
  });
  await show({
    title: 'http: the bytes of a request, with its secrets masked',
    pipeline: [['http', 'send', `${origin}/users`, '-H', 'Authorization: Bearer 8c1f0e7d', '-d', 'name=Ada']],
    exitCode: 0,
  });
  await show({ title: 'http: a reply that is cut short', pipeline: [['http', `${origin}/report`]], exitCode: 1 });
  await show({
    title: 'text: into cp852, which has no Cyrillic and no arrows, and back for this console',
    input: 'показано żółć → 5 € ✓',
    pipeline: [
      ['text', 'convert', '-f', 'utf-8', '-t', 'cp852'],
      ['text', 'convert', '-f', 'cp852'],
    ],
    exitCode: 0,
  });
} finally {
  server.close();
}
