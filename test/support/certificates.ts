import 'reflect-metadata';
import { KeyObject, webcrypto } from 'node:crypto';
import { isIP } from 'node:net';
import * as x509 from '@peculiar/x509';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const DAY = 86_400_000;

function makeKeys() {
  return webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
}

/** A certificate authority that lives in memory. `ca` is the PEM to trust. */
export async function createAuthority() {
  const name = 'CN=Test authority';
  const keys = await makeKeys();
  const notBefore = new Date(Date.now() - 30 * DAY);
  const root = await x509.X509CertificateGenerator.createSelfSigned({
    name,
    keys,
    notBefore,
    signingAlgorithm: ALGORITHM,
    extensions: [new x509.BasicConstraintsExtension(true, undefined, true)],
  });

  async function issue({ names = ['localhost', '127.0.0.1'], daysLeft = 1, selfSigned = false } = {}) {
    const own = await makeKeys();
    const subject = `CN=${names[0]}`;
    const certificate = await x509.X509CertificateGenerator.create({
      subject,
      issuer: selfSigned ? subject : name,
      notBefore,
      notAfter: new Date(Date.now() + daysLeft * DAY),
      publicKey: own.publicKey,
      signingKey: (selfSigned ? own : keys).privateKey,
      signingAlgorithm: ALGORITHM,
      extensions: [
        new x509.SubjectAlternativeNameExtension(names.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value }))),
      ],
    });
    const key = KeyObject.from(own.privateKey).export({ type: 'pkcs8', format: 'pem' }).toString();
    return { cert: certificate.toString('pem'), key };
  }

  return { ca: root.toString('pem'), issue };
}
