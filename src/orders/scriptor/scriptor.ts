import { resolve } from 'node:path';
import { defineComponent } from '../components/component.js';
import type { SiteSettings } from '../context/site-settings.js';
import { readTextFile } from '../files/read-text-file.js';
import type { JsonObject } from '../model/dictionary.js';
import { OrderError } from '../order-error.js';
import { checkScript } from './check-script.js';
import * as limits from './sandbox/limits.js';
import { ScriptError } from './script-error.js';
import { LANGUAGE_CHOICES, type ScriptLanguage, scriptLanguage } from './script-language.js';
import { type UsedKeys, usedKeys } from './used-keys.js';

interface ScriptorConfig {
  readonly language: string;
  readonly script: string;
  readonly file: string;
  readonly config: JsonObject;
  readonly reads: string;
  readonly writes: string;
  readonly timeLimitMs: number;
  readonly memoryLimitMb: number;
}

const FIRST_SCRIPT = `function MSCSExecute(config, orderform, context, flags) {
  return 1;
}
`;

export const scriptor = defineComponent<ScriptorConfig>({
  name: 'Scriptor',
  description: 'Runs a script in JavaScript or VBScript.',
  schema: [
    { name: 'language', label: 'Language', kind: 'choice', choices: LANGUAGE_CHOICES, default: 'auto' },
    { name: 'script', label: 'Script', kind: 'script', default: FIRST_SCRIPT },
    {
      name: 'file',
      label: 'External script',
      kind: 'text',
      default: '',
      help: "A .js or .vbs file, from the site's folder. It runs in place of the script above.",
    },
    { name: 'config', label: 'Config', kind: 'dictionary', default: {}, help: 'The first argument of MSCSExecute.' },
    { name: 'reads', label: 'Also reads', kind: 'text', default: '', help: 'Keys that must be set before it runs.' },
    {
      name: 'writes',
      label: 'Also writes',
      kind: 'text',
      default: '',
      help: 'Keys that the text above does not show.',
    },
    {
      name: 'timeLimitMs',
      label: 'Time limit (ms)',
      kind: 'integer',
      default: limits.DEFAULT_TIME_LIMIT_MS,
      min: 1,
      max: limits.MAX_TIME_LIMIT_MS,
    },
    {
      name: 'memoryLimitMb',
      label: 'Memory limit (MB)',
      kind: 'integer',
      default: limits.DEFAULT_MEMORY_LIMIT_MB,
      min: limits.MIN_MEMORY_LIMIT_MB,
      max: limits.MAX_MEMORY_LIMIT_MB,
    },
  ],
  reads(config) {
    const required = keyList(config.reads);
    const isRequired = (key: string): boolean =>
      required.some((name) => `${name}?`.toLowerCase() === key.toLowerCase());
    return [...required, ...keysInText(config).reads.filter((key) => !isRequired(key))];
  },
  writes: (config) => [...new Set([...keyList(config.writes), ...keysInText(config).writes])],
  contextReads: (config) => keysInText(config).contextReads,
  async validate(config, site) {
    const { source, language } = await loadScript(config, site);
    const problem = await checkScript(source, language);
    if (problem) throw located(new ScriptError(problem.message, problem.line), config.file);
  },
  async execute(order, context, flags) {
    const { config, file, timeLimitMs, memoryLimitMb } = this.config;
    const { runScript } = await import('./run-script.js');
    const script = { ...(await loadScript(this.config, context.site)), config, timeLimitMs, memoryLimitMb };
    try {
      return await runScript(script, order, context, flags);
    } catch (error) {
      throw error instanceof ScriptError ? located(error, file) : error;
    }
  },
});

/** A file is read for each run, so a change to it needs no restart. */
async function loadScript(
  { script, file, language }: ScriptorConfig,
  site: SiteSettings,
): Promise<{ source: string; language: ScriptLanguage }> {
  if (file !== '' && !/\.(js|vbs)$/i.test(file)) throw new OrderError(`the script ${file} must end in .js or .vbs`);
  const source = file === '' ? script : await readTextFile(resolve(site.folder, file));
  return { source, language: scriptLanguage(source, language, file) };
}

function located(error: ScriptError, file: string): OrderError {
  return new OrderError(file === '' ? error.message : `${file}${error.line ? ', ' : ': '}${error.message}`);
}

function keyList(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}

function keysInText({ script, file, language }: ScriptorConfig): UsedKeys {
  const source = file === '' ? script.slice(0, limits.MAX_SCRIPT_CHARACTERS) : '';
  return usedKeys(source, scriptLanguage(source, language));
}
