import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, test } from 'vitest';
import { causeOf } from '../../src/http/capture/socket-facts.ts';
import { rawServer } from '../support/raw-server.ts';

test('a name with two addresses gives an attempt for each', async () => {
  const { port, close } = await rawServer('');
  await close();
  const addresses = [
    { address: '::1', family: 6 },
    { address: '127.0.0.1', family: 4 },
  ];
  const socket = connect({
    host: 'two.test',
    port,
    autoSelectFamily: true,
    lookup: (_host, _options, done) => setImmediate(done, null, addresses),
  });
  const [error] = await once(socket, 'error');
  expect(causeOf(error)).toMatchObject({
    attempts: [
      { address: '::1', port, code: expect.stringMatching(/^E[A-Z]+$/) },
      { address: '127.0.0.1', port, code: 'ECONNREFUSED' },
    ],
  });
});
