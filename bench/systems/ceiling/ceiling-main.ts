// A Node server that only replies: the most that any server on Node's sockets could do with the same clients.
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { WebSocketServer } from 'ws';
import { LOOPBACK } from '../../../tools/services/free-port.js';
import { replyToNative } from './native-replies.js';
import { replyToPostgres } from './postgres-replies.js';

const http = createHttpServer();
new WebSocketServer({ server: http, perMessageDeflate: false }).on('connection', replyToNative);

createServer({ noDelay: true }, (socket) => {
  socket.on('error', () => {});
  socket.once('data', (firstBytes: Buffer) => {
    socket.pause().unshift(firstBytes);
    if (firstBytes[0] === 0) replyToPostgres(socket);
    else http.emit('connection', socket);
    socket.resume();
  });
}).listen(Number(process.argv[2]), LOOPBACK);
