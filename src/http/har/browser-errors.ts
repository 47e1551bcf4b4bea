// Chrome's `_error`, as the failure that the checks know. A name that could have several causes is left as it is.
import type { Failure, Phase } from '../exchange.ts';

const CAUSES: readonly (readonly [name: RegExp, phase: Phase, code?: string])[] = [
  [/^ERR_NAME_NOT_RESOLVED$/, 'dns', 'ENOTFOUND'],
  [/^ERR_(NAME_RESOLUTION_FAILED|DNS_)/, 'dns'],
  [/^ERR_CONNECTION_REFUSED$/, 'connect', 'ECONNREFUSED'],
  [/^ERR_(ADDRESS_UNREACHABLE|INTERNET_DISCONNECTED|CONNECTION_FAILED|CONNECTION_TIMED_OUT)$/, 'connect'],
  [/^ERR_(CERT_|SSL_|BAD_SSL_)/, 'tls'],
];

export function browserFailure(error: string, replied: boolean): Failure | undefined {
  const name = error.replace(/^net::/, '');
  const message = `the browser reported ${error}`;
  if (name === 'ERR_ABORTED') return { kind: 'aborted', phase: replied ? 'download' : 'wait' };
  if (replied) {
    if (/^ERR_(CONTENT_LENGTH_MISMATCH|INCOMPLETE_CHUNKED_ENCODING|CONNECTION_(RESET|CLOSED))$/.test(name)) {
      return { kind: 'error', phase: 'download', code: name, message };
    }
    return undefined;
  }
  if (name === 'ERR_EMPTY_RESPONSE') return { kind: 'closed', phase: 'wait' };
  const cause = CAUSES.find(([pattern]) => pattern.test(name));
  return cause && { kind: 'error', phase: cause[1], code: cause[2] ?? name, message };
}
