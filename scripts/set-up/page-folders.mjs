/** The browser applications. Each has an `index.html`, and a `main.tsx` that is bundled to the same place in dist/. */
export const APPLICATION_FOLDERS = ['src/console', 'src/orders/editor/page'];

/** Code that only a browser runs. tsconfig.json leaves these folders to tsconfig.pages.json. */
const PAGE_FOLDERS = [...APPLICATION_FOLDERS, 'src/design'];

/**
 * @param {string} path From the project's root, with forward slashes.
 * @returns {boolean}
 */
export function isInPageFolder(path) {
  return PAGE_FOLDERS.some((folder) => path.startsWith(`${folder}/`));
}
