import { Dictionary, type OrderValue } from '../model/dictionary.js';
import { OrderError } from '../order-error.js';

const DEFAULT_LANGUAGE = 'USA';

/** Messages by key and language. Both match in any letter case. */
export class MessageManager {
  /** Used when a call names no language, and when a language lacks a message. */
  defaultLanguage = DEFAULT_LANGUAGE;
  readonly #languages = new Map<string, { locale: string | number; messages: Dictionary }>();

  constructor() {
    this.addLanguage(DEFAULT_LANGUAGE, 'en-US');
  }

  /** `locale` is a tag such as `de-DE`, or a Windows locale id. Adding a language again keeps its messages. */
  addLanguage(language: string, locale: string | number = 'en-US'): void {
    const messages = this.#languages.get(language.toLowerCase())?.messages ?? new Dictionary();
    this.#languages.set(language.toLowerCase(), { locale, messages });
  }

  getLocale(language = this.defaultLanguage): string | number | undefined {
    return this.#languages.get(language.toLowerCase())?.locale;
  }

  addMessage(key: string, message: string | number, language = this.defaultLanguage): void {
    const known = this.#languages.get(language.toLowerCase());
    if (known === undefined) throw new OrderError(`the language ${language} has not been added`, 'notFound');
    known.messages.set(key, message);
  }

  /** The message in `language`, or else in the default language, or else in `USA`; null if none has it. */
  getMessage(key: string, language = this.defaultLanguage): OrderValue {
    for (const name of [language, this.defaultLanguage, DEFAULT_LANGUAGE]) {
      const message = this.#languages.get(name.toLowerCase())?.messages.get(key) ?? null;
      if (message !== null) return message;
    }
    return null;
  }

  /** The message with each `{name}` filled in. A message that is not known is its key. */
  format(key: string, values: Readonly<Record<string, string | number>> = {}, language?: string): string {
    return String(this.getMessage(key, language) ?? key).replace(/\{(\w+)\}/g, (whole, name: string) =>
      Object.hasOwn(values, name) ? String(values[name]) : whole,
    );
  }
}
