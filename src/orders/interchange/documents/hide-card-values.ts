import { HIDDEN } from '../../model/card-data.js';
import { isCardKey } from '../../model/dictionary.js';

// The document has not been read yet, and may be malformed. Whatever is left open runs to its end, so that no match
// fails late, and the time is linear.
const XML_TOKEN =
  /(<!\[CDATA\[)([\s\S]*?)(\]\]>|$)|(<!--)([\s\S]*?)(-->|$)|<(\/?)([^\s<>/"']+)(?:[^<>"']+|"[^"]*"?|'[^']*'?)*>?|[^<]+/g;
const XML_ATTRIBUTE = /([^\s<>="']+)(?:(\s*=\s*)("[^"]*"|'[^']*'))?/g;
const JSON_TOKEN = /"((?:[^"\\]+|\\[\s\S])*)"?(\s*:)?|[{}[\]]|[^\s"{}[\],:]+/g;
/** These say what an element is, not what it holds. */
const FORM_ATTRIBUTE = /^(?:type$|key$|xmlns\b)/;

/** The XML or JSON with all that lies under a card's key hidden, and the rest as it was. */
export function hideCardValues(document: string): string {
  return document.trimStart().startsWith('<') ? hideInXml(document, true) : hideInJson(document, true);
}

/** A text of the outer document may be a document itself. */
function hideInText(text: string): string {
  return hideInJson(hideInXml(text, false), false);
}

function hideInXml(xml: string, isOuter: boolean): string {
  /** How many elements are open, counting from a card's. */
  let depth = 0;
  const hideText = (text: string): string => {
    if (depth > 0) return text.trim() === '' ? text : HIDDEN;
    return isOuter ? hideInText(text) : text;
  };
  return xml.replace(XML_TOKEN, (token, ...groups: (string | undefined)[]) => {
    const [start, text, end] = groups[0] === undefined ? groups.slice(3, 6) : groups;
    const [slash, name] = groups.slice(6, 8);
    if (text !== undefined) return start + hideText(text) + end;
    if (name === undefined) return hideText(token);
    if (slash === '/') {
      depth = Math.max(0, depth - 1);
      return token;
    }
    const key = name === 'entry' ? /\skey\s*=\s*["']([^"']*)/.exec(token)?.[1] : undefined;
    const isCard = depth > 0 || isCardName(key ?? name);
    if (isCard && !token.endsWith('/>')) depth++;
    return token.replace(XML_ATTRIBUTE, (whole, attribute: string, equals: string, value: string | undefined) => {
      const hides = isCardName(attribute) || (isCard && !FORM_ATTRIBUTE.test(attribute));
      return hides && value !== undefined ? attribute + equals + value[0] + HIDDEN + value[0] : whole;
    });
  });
}

function isCardName(name: string): boolean {
  return isCardKey(name) || isCardKey(name.slice(name.indexOf(':') + 1));
}

function hideInJson(json: string, isOuter: boolean): string {
  let isAfterCardKey = false;
  /** How many brackets are open, counting from a card's. */
  let depth = 0;
  return json.replace(JSON_TOKEN, (token, text: string | undefined, colon: string | undefined) => {
    const isCard = isAfterCardKey || depth > 0;
    isAfterCardKey = colon !== undefined && isCardKey(unescaped(text ?? ''));
    if (colon !== undefined || /^(?:null|true|false)$/.test(token)) return token;
    if (/^[{}[\]]$/.test(token)) {
      if (isCard) depth = Math.max(0, depth + ('{['.includes(token) ? 1 : -1));
      return token;
    }
    if (isCard) return `"${HIDDEN}"`;
    return isOuter && text?.includes('<') ? `"${hideInXml(text, false)}${token.slice(1 + text.length)}` : token;
  });
}

function unescaped(key: string): string {
  return key.replace(/\\u([\da-f]{4})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}
