import { StreamLanguage, type StringStream } from '@codemirror/language';

/** The first pattern that matches gives the token's colour. */
type Rules = readonly (readonly [RegExp, string | null])[];

const words = (list: string, flags = ''): RegExp => new RegExp(`^(${list.trim().split(/\s+/).join('|')})\\b`, flags);

const COMMON: Rules = [
  [/^\d+(\.\d+)?/, 'number'],
  [/^\.[a-z_$][\w$]*/i, 'propertyName'],
  [/^[\w$]+/, null],
];

const VBSCRIPT: Rules = [
  [/^('|rem\b).*/i, 'comment'],
  [/^"[^"]*"?/, 'string'],
  [/^\.?\[[^\]]*\]/, 'propertyName'],
  [words('true false null empty nothing', 'i'), 'atom'],
  [
    words(
      `and byref byval call case const dim do each else elseif end error exit explicit for function if in is loop mod
       next not on option or redim resume select set step sub then to until wend while with xor`,
      'i',
    ),
    'keyword',
  ],
  ...COMMON,
];

const JAVASCRIPT: Rules = [
  [/^\/\/.*/, 'comment'],
  [/^"(\\.|[^"\\])*"(?=\s*:)/, 'propertyName'],
  [/^(["'`])(\\.|(?!\1).)*\1?/, 'string'],
  [words('true false null undefined'), 'atom'],
  [
    words(`async await break case catch class const continue default delete do else finally for function if in
           instanceof let new of return switch this throw try typeof var while`),
    'keyword',
  ],
  ...COMMON,
];

function token(stream: StringStream, rules: Rules): string | null {
  const rule = rules.find(([pattern]) => stream.match(pattern));
  if (!rule) stream.next();
  return rule?.[1] ?? null;
}

/** Colours only. The server parses a script, and reports its errors. */
export const SCRIPT_MODES = {
  VBScript: StreamLanguage.define({
    token: (stream) => token(stream, VBSCRIPT),
    languageData: { commentTokens: { line: "'" }, closeBrackets: { brackets: ['(', '[', '"'] } },
  }),
  JavaScript: StreamLanguage.define({
    startState: () => ({ isInComment: false }),
    token(stream, state) {
      if (!state.isInComment && !stream.match('/*')) return token(stream, JAVASCRIPT);
      state.isInComment = !stream.match(/^.*?\*\//);
      if (state.isInComment) stream.skipToEnd();
      return 'comment';
    },
    languageData: { commentTokens: { line: '//' } },
  }),
};
