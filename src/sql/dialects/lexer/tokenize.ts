import { notSupported, SqlError } from '../../sql-error.js';
import { checkStatementText, foldCase, type Token, type TokenType } from '../../syntax/lexer/lexer.js';
import { syntaxError } from '../../syntax/lexer/syntax-error.js';
import { wordSet } from '../../syntax/lexer/word-set.js';
import { MAX_TOKENS } from '../../syntax/limits.js';
import { ParameterList } from '../../syntax/parser/parameter-list.js';
import type { Dialect } from '../dialect.js';
import { acceptGoLine, type DialectLexeme, DialectScanner } from './dialect-scanner.js';
import { hexOfText, unescapeString } from './literal-text.js';
import { makeToken, symbolToken } from './tokens.js';

export interface TokenizedStatement {
  /** Without a final semicolon. Every name is in lower case, and every parameter is `$n`. */
  readonly tokens: readonly Token[];
  readonly parameterNames: readonly (string | undefined)[];
  /** How each name that has capitals was first written. */
  readonly spellings: ReadonlyMap<string, string>;
}

const SYMBOL_SPELLINGS = new Map([
  ['==', '='],
  ['!=', '<>'],
  ['!<', '>='],
  ['!>', '<='],
]);
/** Words that may stand before a string to name its character set. All text here is Unicode. */
const TEXT_INTRODUCERS = wordSet('_utf8 _utf8mb3 _utf8mb4 _ascii _latin1');
/** A string after one of these is a name. */
const BEFORE_NAMES = wordSet('as table exists into');
const MAX_BIT_STRING_LENGTH = 64;

/** A dialect's statement as the tokens that the grid's grammar reads. */
export function tokenize(sql: string, dialect: Dialect): TokenizedStatement {
  checkStatementText(sql);
  return new Tokenizer(sql, dialect).run();
}

class Tokenizer {
  private readonly scanner: DialectScanner;
  private readonly tokens: Token[] = [];
  private readonly parameters = new ParameterList();
  private readonly spellings = new Map<string, string>();
  private openCases = 0;
  private isAfterDuplicateKey = false;

  constructor(
    private readonly sql: string,
    private readonly dialect: Dialect,
  ) {
    this.scanner = new DialectScanner(sql, dialect);
  }

  run(): TokenizedStatement {
    const { scanner, tokens } = this;
    for (let lexeme = scanner.next(); lexeme !== 'end'; lexeme = scanner.next()) {
      this.read(lexeme, scanner.lexemeText);
      if (tokens.length > MAX_TOKENS) throw new SqlError('54000', `a statement can have at most ${MAX_TOKENS} tokens`);
    }
    while (tokens.at(-1)?.key === ';') tokens.pop();
    return { tokens, parameterNames: this.parameters.names, spellings: this.spellings };
  }

  private read(lexeme: Exclude<DialectLexeme, 'end'>, text: string): void {
    switch (lexeme) {
      case 'word':
        this.word(text);
        return;
      case 'quotedName':
        this.name('quotedName', unescapeString(text.slice(1, -1), text.slice(-1), undefined));
        return;
      case 'string':
        this.string(unescapeString(text.slice(1, -1), text[0], this.dialect));
        return;
      case 'number':
        this.add('number', text);
        return;
      case 'hex':
        this.hex(text);
        return;
      case 'bits':
        if (text.length > MAX_BIT_STRING_LENGTH + 3) throw this.mistake('expected at most 64 bits');
        this.add('number', String(BigInt(`0b0${text.slice(2).replace("'", '')}`)));
        return;
      case 'parameter':
        this.parameter(text);
        return;
      case 'symbol':
        this.symbol(SYMBOL_SPELLINGS.get(text) ?? text);
        return;
      case 'unterminated':
        throw this.mistake('this quote or comment is never closed');
    }
  }

  private add(type: TokenType, text: string, start = this.scanner.start): void {
    this.tokens.push(makeToken(type, text, start, this.scanner.end));
  }

  private mistake(problem: string): SqlError {
    return syntaxError(this.sql, this.scanner.start, this.scanner.end, problem);
  }

  private word(written: string): void {
    if (this.dialect === 'transactsql' && acceptGoLine(this.scanner)) {
      this.symbol(';');
      return;
    }
    if (written[0] === '#') throw notSupported('a temporary table', { position: this.scanner.start });
    const key = foldCase(written);
    if (key === 'case') this.openCases++;
    // The grid reserves END, and the dialects do not.
    const isName = key === 'end' && this.openCases === 0 && this.tokens.length > 0;
    if (key === 'end' && this.openCases > 0) this.openCases--;
    if (key === 'key' && this.tokens.at(-1)?.key === 'duplicate') this.isAfterDuplicateKey = true;
    // There VALUES is a function, and never starts a query.
    const isFunction = key === 'values' && this.isAfterDuplicateKey;
    this.name(isName || isFunction ? 'quotedName' : 'word', written);
  }

  private name(type: 'word' | 'quotedName', written: string): void {
    if (written === '') throw this.mistake('a name cannot be empty');
    const name = foldCase(written);
    if (!this.spellings.has(name)) this.spellings.set(name, written);
    this.add(type, name);
  }

  private symbol(symbol: string): void {
    const { tokens, scanner } = this;
    const previous = tokens.at(-1);
    // `dbo` is whichever schema is the current one.
    if (symbol === '.' && this.dialect === 'transactsql' && previous?.text === 'dbo') tokens.pop();
    else if (symbol !== ';' || previous !== undefined) tokens.push(symbolToken(symbol, scanner.start, scanner.end));
  }

  private string(text: string): void {
    const { tokens, scanner } = this;
    let previous = tokens.at(-1);
    if (previous !== undefined && BEFORE_NAMES.has(previous.key)) {
      this.name('quotedName', text);
      return;
    }
    const isMysql = this.dialect === 'mysql';
    const key = previous?.key ?? '';
    const isBinary = isMysql && key === '_binary';
    const isIntroduced = (key === 'n' && previous?.end === scanner.start) || (isMysql && TEXT_INTRODUCERS.has(key));
    previous = isBinary || isIntroduced || (isMysql && previous?.type === 'string') ? tokens.pop() : undefined;
    const value = previous?.type === 'string' ? previous.text + text : text;
    // Text cannot hold a NUL, and dumps write bytes and bits this way.
    if (isBinary || value.includes('\0')) this.add('bytes', hexOfText(value), previous?.position);
    else this.add('string', value, previous?.position);
  }

  private hex(written: string): void {
    const isQuoted = written[0] !== '0';
    const digits = written.slice(2, isQuoted ? -1 : undefined);
    if (/[^\da-f]/i.test(digits) || (isQuoted && digits.length % 2 === 1)) {
      throw this.mistake('expected pairs of hexadecimal digits');
    }
    if (this.dialect === 'sqlite' && !isQuoted) {
      this.hexInteger(digits.replace(/^0+/, ''));
      return;
    }
    if (this.tokens.at(-1)?.key === '_binary') this.tokens.pop();
    this.add('bytes', digits.length % 2 === 1 ? `0${digits}` : digits);
  }

  /** SQLite's, which is 64 bits in two's complement. */
  private hexInteger(digits: string): void {
    if (digits.length > 16) throw this.mistake('expected at most 16 hexadecimal digits');
    const value = BigInt.asIntN(64, BigInt(`0x0${digits}`));
    if (value >= 0n) {
      this.add('number', String(value));
      return;
    }
    this.symbol('(');
    this.symbol('-');
    this.add('number', String(-value));
    this.symbol(')');
  }

  /** Numbers parameters here, in the order of the text, since later steps move them about. */
  private parameter(written: string): void {
    const isNumbered = /^[?$]\d+$/.test(written);
    const text = written === '?' ? written : `${isNumbered ? '$' : ':'}${written.slice(1)}`;
    const index = this.parameters.add(makeToken('parameter', text, this.scanner.start));
    this.add('parameter', `$${index + 1}`);
  }
}
