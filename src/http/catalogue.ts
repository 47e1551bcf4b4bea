import type { Catalogue } from '../findings/finding.ts';
import type { HttpFinding } from './findings.ts';

export const httpCatalogue: Catalogue<HttpFinding> = {
  'connect-failed': {
    title: 'No connection could be made',
    explanation:
      'The host name has no address, or none of its addresses accepted a connection. Nothing was sent. The finding lists every address that was tried, with its error.',
    usualFix:
      'Check the host and port, that the server is running, and that it listens on one of the addresses tried. localhost can mean both 127.0.0.1 and ::1.',
  },
  'tls-failed': {
    title: 'The TLS handshake failed',
    explanation:
      'The server was reached, but its certificate is expired, untrusted or for another name, or the two sides could not agree on TLS. Nothing was sent.',
    usualFix:
      'Renew or reissue the certificate, or trust its authority with NODE_EXTRA_CA_CERTS. If the port speaks plain HTTP, use http://.',
  },
  'timed-out': {
    title: 'Nothing happened for too long',
    explanation:
      'The exchange stalled. The finding names the phase: looking up the name, connecting, the TLS handshake, sending, waiting for the reply, or reading it.',
    usualFix:
      "Before the connection is made, look at the address, firewalls and VPNs. After it, look at the server's log.",
  },
  'connection-reset': {
    title: 'The connection ended before a reply',
    explanation:
      'The server, or something in between, closed or reset the connection before the head of a final reply was complete. The request may still have been acted on.',
    usualFix:
      "Look in the server's log for a crash or a limit. On a reused connection, make the client's keep-alive time shorter than the server's.",
  },
  'malformed-message': {
    title: 'A message breaks the syntax of HTTP/1',
    explanation:
      'A start line, header or chunk is not valid, or the bytes are not HTTP at all. Some clients overlook this and others refuse the whole message, so it can work in a browser and fail in Node.',
    usualFix: 'Correct the program that wrote the bytes pointed at.',
  },
  'framing-ambiguous': {
    title: 'It is not clear where a body ends',
    explanation:
      'Content-Length and Transfer-Encoding contradict each other, cannot be read, or do not match the bytes that followed. Two programs can then disagree on where the next message starts, so strict ones refuse it.',
    usualFix: 'Send either one Content-Length, counted in bytes after any compression, or Transfer-Encoding: chunked.',
  },
  'body-truncated': {
    title: 'A body stopped before its end',
    explanation:
      'The connection ended before the promised number of bytes, or before the last chunk. What did arrive is shown.',
    usualFix:
      "Look in the server's log for a crash or a proxy timeout, and check that Content-Length is the number of bytes really written.",
  },
};
