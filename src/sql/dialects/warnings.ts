import type { Notice } from '../sql-error.js';

/** What the translation of one statement left out or changed. Each thing is said once. */
export class Warnings {
  private readonly ignoredWords = new Set<string>();
  private readonly messages = new Set<string>();

  add(message: string): void {
    this.messages.add(message);
  }

  ignore(word: string): void {
    this.ignoredWords.add(word.toUpperCase());
  }

  ignoreCollation(name: string): void {
    if (/^binary$|_bin2?$/.test(name)) return;
    this.add(`collation ${name} was ignored: text compares by code point, so letter case matters`);
  }

  toNotices(): Notice[] {
    const words = [...this.ignoredWords];
    const verbs = words.length === 1 ? 'has no effect in gridd, and was' : 'have no effect in gridd, and were';
    const messages = words.length === 0 ? [] : [`${words.join(', ')} ${verbs} ignored`];
    return [...messages, ...this.messages].map((message) => ({ severity: 'WARNING', code: '01000', message }));
  }
}
