import { createAuthority as createNamedAuthority } from '../../src/http/proxy/authority.ts';

/** A certificate authority that lives in memory. `ca` is the PEM to trust. */
export async function createAuthority() {
  const { ca, issue } = await createNamedAuthority('Test authority');
  return {
    ca,
    issue: ({ names = ['localhost', '127.0.0.1'], daysLeft = 1, selfSigned = false } = {}) =>
      issue({ names, daysLeft, selfSigned }),
  };
}
