import { DEFAULT_MEMORY_LIMIT_MB, DEFAULT_TIME_LIMIT_MS } from './sandbox/limits.js';
import { ScriptError } from './script-error.js';
import { scriptLanguage } from './script-language.js';

export interface ScriptProblem {
  readonly message: string;
  /** Counted from 1. */
  readonly line?: number;
}

/** Compiles a script without running it, and gives its first problem, if it has one. */
export async function checkScript(source: string, language = 'auto'): Promise<ScriptProblem | undefined> {
  const { runInSandbox } = await import('./sandbox/script-pool.js');
  const limits = { timeLimitMs: DEFAULT_TIME_LIMIT_MS, memoryLimitMb: DEFAULT_MEMORY_LIMIT_MB };
  try {
    await runInSandbox({ source, language: scriptLanguage(source, language), ...limits }, async () => '');
  } catch (error) {
    if (error instanceof ScriptError) return { message: error.reason, line: error.line };
    throw error;
  }
  return /\bMSCSExecute\b/i.test(source) ? undefined : { message: 'the script has no function MSCSExecute' };
}
