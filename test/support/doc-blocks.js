import { readFileSync } from 'node:fs';

/** The fenced blocks of one language in a Markdown file, whose path is from the project's root. */
export function docBlocks(path, language) {
  const text = readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
  return Array.from(text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms')), ([, block]) => block);
}
