/** What crosses the sandbox's border. It travels as JSON text, and the host trusts none that comes out. */
import type { ScriptLanguage } from './script-language.js';

export type WireScalar = null | boolean | number | string;

/** `id` names a container that the host sent, so that the host can update it in place. */
export type WireValue = WireScalar | WireDictionary | { readonly id?: number; readonly list: readonly WireValue[] };

export interface WireDictionary {
  readonly id?: number;
  readonly entries: readonly (readonly [string, WireValue])[];
}

export interface ScriptInput {
  readonly config: WireDictionary;
  readonly order: WireDictionary;
  readonly context: WireDictionary;
  readonly flags: number;
}

export interface ScriptOutput {
  readonly level: number;
  readonly order: WireValue;
  readonly context: WireValue;
}

export interface SqlResult {
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  readonly rows: readonly (readonly WireScalar[])[];
  readonly rowCount: number;
}

/** All that a script can ask of the host, with what each gives. */
export interface HostResults {
  readonly sql: SqlResult;
  readonly transaction: null;
  readonly mail: null;
  readonly message: WireScalar;
  readonly namedQuery: string | null;
  readonly dataFunction: WireScalar;
}

export type HostReply = { readonly value: unknown } | { readonly error: string };

export interface ScriptJob {
  readonly language: ScriptLanguage;
  readonly source: string;
  readonly timeLimitMs: number;
  readonly memoryLimitMb: number;
  /** A `ScriptInput`. Without it, the script is only compiled. */
  readonly input?: string;
}

export interface ScriptFailure {
  readonly reason: string;
  readonly line?: number;
}

/** `output` is a `ScriptOutput`, or empty if the script was only compiled. */
export type ScriptOutcome = { readonly output: string } | { readonly failure: ScriptFailure };

/** The name that a script has in stack traces. */
export const SCRIPT_FILE = '<script>';
