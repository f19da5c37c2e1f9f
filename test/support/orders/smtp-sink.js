import { SMTPServer } from 'smtp-server';
import { afterTest } from '../grid.js';

/**
 * A real SMTP server on loopback. Gives `{ url, mails, refuse }`. A mail is `{ from, recipients, user, text }`.
 * Set `refuse` to a function from a recipient to a reply code, or to undefined for one that is accepted.
 */
export async function startSmtpSink(t, { password } = {}) {
  const sink = { mails: [], refuse: () => undefined };
  const refusal = (responseCode) => responseCode && Object.assign(new Error('not here'), { responseCode });
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    allowInsecureAuth: true,
    authOptional: password === undefined,
    closeTimeout: 100,
    onAuth: (login, _, done) =>
      login.password === password ? done(null, { user: login.username }) : done(refusal(535)),
    onRcptTo: ({ address }, _, done) => done(refusal(sink.refuse(address))),
    async onData(stream, { envelope, user }, done) {
      const text = Buffer.concat(await stream.toArray()).toString();
      sink.mails.push({
        from: envelope.mailFrom.address,
        recipients: envelope.rcptTo.map((to) => to.address),
        user,
        text,
      });
      done();
    },
  });
  // A client that is killed resets its connection.
  server.on('error', () => {});
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  afterTest(t, () => new Promise((resolve) => server.close(resolve)));
  sink.url = `smtp://127.0.0.1:${server.server.address().port}`;
  return sink;
}
