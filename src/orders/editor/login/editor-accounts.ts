import type { Grid } from '../../context/pipeline-context.js';
import { OrderError } from '../../order-error.js';
import { makeVerifier } from './password-verifier.js';

const NAME = /^[\p{L}\p{N}][\p{L}\p{N}_.@-]{0,63}$/u;
const MIN_PASSWORD_LENGTH = 10;
const MAX_PASSWORD_LENGTH = 1024;

/** One spelling for a name, however it was typed. */
export function foldName(name: string): string {
  return name.trim().normalize('NFKC').toLowerCase();
}

/** The managers who may sign in to the editor. Only verifiers of their passwords are stored. */
export class EditorAccounts {
  readonly #grid: Grid;

  constructor(grid: Grid) {
    this.#grid = grid;
  }

  async list(): Promise<string[]> {
    const { rows } = await this.#grid.query<{ name: string }>('SELECT name FROM orders.managers ORDER BY name');
    return rows.map(({ name }) => name);
  }

  /** Adds a manager, or changes the password, which ends that manager's sessions. */
  async set(name: string, password: string): Promise<void> {
    if (!NAME.test(foldName(name))) {
      throw new OrderError("a manager's name has 1 to 64 letters and digits, and may have . _ - or @ after the first");
    }
    if (password.length < MIN_PASSWORD_LENGTH || password.length > MAX_PASSWORD_LENGTH) {
      throw new OrderError(`a password has ${MIN_PASSWORD_LENGTH} to ${MAX_PASSWORD_LENGTH} characters`);
    }
    const values = [foldName(name), await makeVerifier(password)];
    await this.#grid.query('PUT INTO orders.managers (name, verifier) VALUES (?, ?)', values);
  }

  async remove(name: string): Promise<void> {
    const { rowCount } = await this.#grid.query('DELETE FROM orders.managers WHERE name = ?', [foldName(name)]);
    if (rowCount === 0) throw new OrderError(`there is no manager ${name}`, 'notFound');
  }

  async verifierOf(name: string): Promise<string | undefined> {
    if (!NAME.test(foldName(name))) return undefined;
    const sql = 'SELECT verifier FROM orders.managers WHERE name = ?';
    return (await this.#grid.query<{ verifier: string }>(sql, [foldName(name)])).rows[0]?.verifier;
  }
}
