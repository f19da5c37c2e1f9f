import { pathToFileURL } from 'node:url';

/** Imports a module, and gives its default export, or a new instance if that is a class. The caller checks it. */
export async function defaultInstance<T>(modulePath: string): Promise<Partial<T> | null | undefined> {
  const { default: exported } = await import(pathToFileURL(modulePath).href);
  // A compiler that turns a module into CommonJS puts its default export one level down.
  const classOrObject = exported?.__esModule ? exported.default : exported;
  return typeof classOrObject === 'function' ? new classOrObject() : classOrObject;
}
