const HIDDEN = '***';
const NAME =
  '(?:pass(?:word|wd|phrase)?|pwd|secret|token|authorization|credentials?|(?:api|access|private|signing)[-_.]?key)';

/** The first group of each that matches is a secret. */
const SECRETS: readonly RegExp[] = [
  /:\/\/[^\s/:@]*:([^\s/]*)@/g,
  new RegExp(String.raw`${NAME}["']?\s*[=:]\s*"((?:[^"\\]|\\.)*)"`, 'gi'),
  new RegExp(String.raw`${NAME}["']?\s*[=:]\s*'([^']*)'`, 'gi'),
  // Where a bare value ends depends on the listener, so it is hidden up to each kind of separator.
  new RegExp(String.raw`${NAME}\s*[=:]\s*([^\s"'][^\s]*)`, 'gi'),
  new RegExp(String.raw`${NAME}\s*[=:]\s*([^\s"',;&][^,;&\n]*)`, 'gi'),
  new RegExp(String.raw`${NAME}\s*[=:]\s*([^\s"',;&]+)`, 'gi'),
  // GemFire XD's DBSynchronizer: driver,url[,flag],user,password
  /jdbc:[^,]*,(?:\s*(?:true|false)\s*,)?[^,=]*,\s*(.+)$/gi,
];

/** The secret, and what it is once a URL's or a JSON string's escapes are undone. */
function spellingsOf(secret: string): string[] {
  const decoders = [decodeURIComponent, (text: string): string => JSON.parse(`"${text}"`)];
  return [
    secret,
    ...decoders.flatMap((decode) => {
      try {
        return [decode(secret)];
      } catch {
        return [];
      }
    }),
  ];
}

/** A function that blanks out, in any text, the passwords that it recognizes in INITPARAMS. */
export function secretHider(initParams: string): (text: string) => string {
  const secrets = SECRETS.flatMap((pattern) => Array.from(initParams.matchAll(pattern), ([, secret]) => secret))
    .flatMap(spellingsOf)
    .filter((secret) => secret !== '')
    .sort((a, b) => b.length - a.length);
  return (text) => secrets.reduce((hidden, secret) => hidden.replaceAll(secret, HIDDEN), text);
}
