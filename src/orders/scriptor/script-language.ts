export const LANGUAGE_CHOICES = ['auto', 'VBScript', 'JavaScript', 'JScript'] as const;
export type ScriptLanguage = 'VBScript' | 'JavaScript';

const VBSCRIPT_SIGNS = /(^|:)[ \t]*(end[ \t]+(function|sub|if)|option[ \t]+explicit)\b|^[ \t]*dim[ \t]+[a-z[]/im;

/** The language that was chosen; or, for `auto`, the one that the file's ending or else the text shows. */
export function scriptLanguage(source: string, choice = 'auto', file = ''): ScriptLanguage {
  if (choice.toLowerCase() !== 'auto') return choice.toLowerCase() === 'vbscript' ? 'VBScript' : 'JavaScript';
  if (file !== '') return /\.vbs$/i.test(file) ? 'VBScript' : 'JavaScript';
  // A VBScript that lacks its End Function is still better served by VBScript's error.
  return VBSCRIPT_SIGNS.test(source) || !/[{}]|=>/.test(source) ? 'VBScript' : 'JavaScript';
}
