import { type ClientRequest, Agent as HttpAgent, request as httpRequest, type IncomingMessage } from 'node:http';
import { Agent as HttpsAgent, request as httpsRequest } from 'node:https';
import { awakeTimeout } from '../awake-timeout.js';
import type { ClusterTls } from '../cluster-tls.js';
import { EtcdError } from './etcd-error.js';

const CONNECT_TIMEOUT_MS = 1000;
const MAX_ANSWER_CHARACTERS = 256 * 1024 * 1024;
/** Without the second, an etcd that is cut off from the rest keeps a request, or a watch, waiting. */
const HEADERS = { 'content-type': 'application/json', 'grpc-metadata-hasleader': 'true' };
/** gRPC's invalid argument, not found, permission denied, failed precondition, out of range and unauthenticated. */
const REFUSAL_CODES = [3, 5, 7, 9, 11, 16];

interface FailureJson {
  readonly code?: number;
  readonly grpc_code?: number;
  readonly message?: string;
}

/** A call's answer is bare, and a stream's is under `result`. */
interface AnswerJson extends FailureJson {
  readonly result?: unknown;
  readonly error?: string | FailureJson;
}

/** One etcd server, spoken to through its JSON gateway. */
export class EtcdEndpoint {
  /** How many calls it has answered without an error. */
  answerCount = 0;
  private readonly url: URL;
  private readonly agent: HttpAgent;

  constructor(address: string, tls: ClusterTls | undefined) {
    this.url = new URL(address.includes('://') ? address : `${tls ? 'https' : 'http'}://${address}`);
    const options = { keepAlive: true, noDelay: true, maxFreeSockets: 4 };
    this.agent = this.isSecure ? new HttpsAgent({ ...options, ...tls }) : new HttpAgent(options);
  }

  /** The first answer. Rejects with `EtcdError`. */
  call<T>(path: string, body: object, timeoutMs: number): Promise<T> {
    return new Promise((resolve, reject) => {
      const cancel = awakeTimeout(timeoutMs, () => abort(`no answer in ${timeoutMs} ms`));
      const onAnswer = (answer: T): void => {
        this.answerCount++;
        resolve(answer);
      };
      const abort = this.stream<T>(path, body, onAnswer, (error) => {
        cancel();
        reject(error);
      });
    });
  }

  /** Passes on each answer, then calls `onEnd` once, however it ends. Returns what ends it early. */
  stream<T>(
    path: string,
    body: object,
    onAnswer: (answer: T) => void,
    onEnd: (error: EtcdError) => void,
  ): (why: string) => void {
    const options = { method: 'POST', agent: this.agent, headers: HEADERS };
    const request = (this.isSecure ? httpsRequest : httpRequest)(new URL(`/v3/${path}`, this.url), options);
    let isSent = false;
    let hasEnded = false;
    const end = (error: EtcdError): void => {
      if (hasEnded) return;
      hasEnded = true;
      cancelConnecting();
      onEnd(error);
    };
    const abort = (why: string): void => {
      if (hasEnded) return;
      request.destroy();
      // What broke this connection has probably broken the idle ones, and a write on one would be in doubt.
      for (const socket of Object.values(this.agent.freeSockets).flat()) socket?.destroy();
      end(new EtcdError(`${this.label}: ${why}`, isSent));
    };
    const cancelConnecting = awakeTimeout(CONNECT_TIMEOUT_MS, () => abort('no connection'));
    this.whenConnected(request, () => {
      if (hasEnded) return;
      cancelConnecting();
      isSent = true;
      request.end(JSON.stringify(body));
    });
    request.on('error', (error: NodeJS.ErrnoException) => {
      // TLS 1.3 refuses a client's certificate after the handshake, but before it reads a request.
      if (/^ERR_SSL_.*CERTIFICATE|^ERR_SSL_.*UNKNOWN_CA/.test(error.code ?? '')) isSent = false;
      abort(error.code ?? error.message);
    });
    request.on('response', (response) => {
      const onLine = (line: string): void => {
        if (hasEnded) return;
        const answer = parseAnswer(line);
        if (answer === null) abort(`HTTP ${response.statusCode} is not from etcd's v3 gateway: ${line.slice(0, 200)}`);
        else if (answer.error === undefined && response.statusCode === 200) onAnswer((answer.result ?? answer) as T);
        else end(this.failure(typeof answer.error === 'object' ? answer.error : answer));
      };
      readLines(response, onLine, abort);
      response.on('end', () => end(new EtcdError(`${this.label}: the answer ended`, true)));
    });
    return abort;
  }

  close(): void {
    this.agent.destroy();
  }

  private get isSecure(): boolean {
    return this.url.protocol === 'https:';
  }

  private get label(): string {
    return `etcd at ${this.url.host}`;
  }

  private whenConnected(request: ClientRequest, send: () => void): void {
    request.once('socket', (socket) => {
      // The system then notices a watch whose other end has gone without a word.
      socket.setKeepAlive(true, 1000);
      if (request.reusedSocket) send();
      else socket.once(this.isSecure ? 'secureConnect' : 'connect', send);
    });
  }

  private failure({ code, grpc_code, message = 'failed' }: FailureJson): EtcdError {
    const text = `${this.label}: ${message}`;
    if (message.endsWith('etcdserver: no leader')) return new EtcdError(text, false, 'leaderless');
    // Of the answers that say "resource exhausted", only "database space exceeded" may follow a write that was made.
    const isRefusal =
      REFUSAL_CODES.includes(code ?? grpc_code ?? 0) || /larger than max|too many requests/.test(message);
    return isRefusal ? new EtcdError(text, false, 'refused') : new EtcdError(text, true);
  }
}

function parseAnswer(line: string): AnswerJson | null {
  try {
    const answer = JSON.parse(line);
    return ['header', 'result', 'error', 'code'].some((field) => field in answer) ? answer : null;
  } catch {
    return null;
  }
}

function readLines(response: IncomingMessage, onLine: (line: string) => void, abort: (why: string) => void): void {
  let partial = '';
  response.setEncoding('utf8').on('data', (text: string) => {
    const lines = text.split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop() as string;
    for (const line of lines) if (line !== '') onLine(line);
    if (partial.length > MAX_ANSWER_CHARACTERS) abort('the answer is too large');
  });
  response.on('end', () => partial !== '' && onLine(partial));
  response.on('error', () => abort('the connection was lost'));
}
