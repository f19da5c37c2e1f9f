// The parameters of the built-in connectors: a URL, then `name=value` options, with white space between.
// Any part of the text may be a password, so no message here repeats a value.

const OPTION = /\s+([a-z-]+)=(?:"((?:[^"\\]|\\["\\])*)"|([^\s"]+))(?=\s|$)/y;

export interface ConnectorParams {
  readonly url: URL;
  readonly options: ReadonlyMap<string, string>;
}

/** `schemes` are without their colon. */
export function parseUrl(text: string, schemes: readonly string[]): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url === undefined || !schemes.includes(url.protocol.slice(0, -1))) {
    throw new Error(`expected a URL that begins with ${schemes.map((scheme) => `${scheme}://`).join(' or ')}`);
  }
  // A bare / ? or # in a password would make the start of it a port, which errors show.
  const isCutShort = url.username === '' && url.port !== '' && /^[^=]*@/.test(text);
  if (url.hostname === '' || isCutShort) {
    throw new Error('the URL has no host, or has a password whose / ? or # is not percent-encoded');
  }
  return url;
}

export function parseConnectorParams(
  params: string,
  schemes: readonly string[],
  optionNames: readonly string[],
): ConnectorParams {
  const text = params.trim();
  const [address] = text.split(/\s/, 1);
  const url = parseUrl(address, schemes);
  const options = new Map<string, string>();
  for (OPTION.lastIndex = address.length; OPTION.lastIndex < text.length; ) {
    const [, name, quoted, bare] = OPTION.exec(text) ?? [];
    if (!optionNames.includes(name)) {
      const known = optionNames.map((option) => `${option}=`).join(', ');
      throw new Error(`option ${options.size + 1} after the URL is not one of ${known} with a value`);
    }
    if (options.has(name)) throw new Error(`the option ${name} is given twice`);
    options.set(name, bare ?? quoted.replace(/\\(.)/g, '$1'));
  }
  return { url, options };
}
