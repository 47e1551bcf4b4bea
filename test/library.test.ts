import { expect, test } from 'vitest';
import { run } from './support/cli.ts';
import { rawServer } from './support/raw-server.ts';

const evaluate = (script) => run(process.execPath, ['--input-type=module', '-e', script]);

test('all three jobs run by import of the built package', async () => {
  const { url } = await rawServer('HTTP/1.1 204 No Content\r\n\r\n');
  const result = await evaluate(`
    import { checkDependencies, send, transcode } from 'devsonde';
    const { findings } = await checkDependencies('examples/react-conflict');
    const { exchanges } = await send('${url}');
    const { bytes } = transcode('żя', { to: 'cp852', unencodable: 'replace' });
    console.log(JSON.stringify([findings[0].code, exchanges[0].response.status, [...bytes]]));
  `);
  expect(result.json()).toEqual(['peer-conflict', 204, [0xbe, 0x3f]]);
});

test.each(['devsonde', 'devsonde/deps', 'devsonde/http', 'devsonde/text'])(
  'importing %s loads no package and prints nothing',
  async (entry) => {
    const result = await evaluate(`
    import { createRequire } from 'node:module';
    await import('${entry}');
    console.log(JSON.stringify(Object.keys(createRequire(process.cwd() + '/').cache)));
  `);
    expect(result).toMatchObject({ stdout: '[]\n', stderr: '' });
  },
);
