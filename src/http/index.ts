export * from '../findings/index.ts';
export { type WireDispatcherOptions, wireDispatcher } from './client/wire-dispatcher.ts';
export type { Exchange, Header, HttpRequest, HttpResponse } from './exchange.ts';
export type { HttpFinding, HttpReport } from './findings.ts';
export { readHar } from './har/read.ts';
export { writeHar } from './har/write.ts';
export { type SendOptions, send } from './send.ts';
export { type CaptureHttpOptions, captureHttp, type HttpCapture } from './tap/capture-http.ts';
