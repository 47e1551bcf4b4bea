import { expect, test } from 'vitest';
import { run } from './support/cli.ts';

test('the demo runs all three jobs, printing each command before its output', async () => {
  const { code, stdout } = await run(process.execPath, ['--import', 'tsx', 'examples/demo.ts']);
  expect(stdout).toMatch(
    /\$ devsonde deps check .*peer-conflict.*\$ devsonde http send .*201 Created.*body-truncated.*pokazano żółć/s,
  );
  expect(code).toBe(0);
});
