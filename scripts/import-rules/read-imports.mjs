/**
 * @typedef {object} Import
 * @property {string} specifier
 * @property {boolean} typeOnly The compiler erases it, so it loads nothing.
 */

const COMMENT_LINE = /^\s*(\/\/|\/\*|\*).*$/gm;
const STATIC_IMPORT = /^(?:import|export)(\s+type\b)?(?:[\w\s{},*$]*?\bfrom)?\s*['"]([^'"]+)['"]/gm;
const DYNAMIC_IMPORT = /(\btypeof\s+)?\b(?:import|require)\(\s*['"]([^'"]+)['"]\s*\)/g;

/**
 * The modules that a source file names. It relies on the formatter, which starts each import on its own line.
 * @param {string} source
 * @returns {Import[]}
 */
export function readImports(source) {
  const code = source.replace(COMMENT_LINE, '');
  return [...code.matchAll(STATIC_IMPORT), ...code.matchAll(DYNAMIC_IMPORT)].map(([, type, specifier]) => ({
    specifier,
    typeOnly: type !== undefined,
  }));
}
