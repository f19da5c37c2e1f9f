import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Icon } from '../parts/icon.js';
import { isLoginRefused, Session } from '../session/session.js';
import { Brand } from './brand.js';

interface LoginProps {
  /** Why the user is here, if not by choice. */
  readonly reason: string | null;
  onOpen(session: Session): void;
}

function explain(error: Error): string {
  if (isLoginRefused(error)) return 'The user name or the password is wrong.';
  return `${error.message}. Check the server with "gridd server status", and try again.`;
}

export function LoginPage({ reason, onOpen }: LoginProps): JSX.Element {
  const [problem, setProblem] = useState(reason);
  const [isBusy, setIsBusy] = useState(false);
  const user = useRef<HTMLInputElement>(null);
  const password = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    document.title = 'Log in · gridd';
    user.current?.focus();
  }, []);
  const logIn = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (isBusy) return;
    setIsBusy(true);
    try {
      onOpen(await Session.open({ user: user.current?.value ?? '', password: password.current?.value ?? '' }));
    } catch (error) {
      setProblem(explain(error as Error));
      setIsBusy(false);
      password.current?.select();
    }
  };
  return (
    <main class="gate">
      <Brand />
      <form class="card" onSubmit={logIn}>
        <h1>Log in</h1>
        <p class="muted">to the grid at {location.host}</p>
        {problem && (
          <p class="notice bad" role="alert">
            <Icon name="alert" />
            {problem}
          </p>
        )}
        <label>
          User
          <input ref={user} name="user" autocomplete="username" autocapitalize="none" spellcheck={false} required />
        </label>
        <label>
          Password
          <input ref={password} name="password" type="password" autocomplete="current-password" required />
        </label>
        <button type="submit" class="button primary" aria-disabled={isBusy}>
          {isBusy ? 'Logging in…' : 'Log in'}
        </button>
      </form>
      <p class="muted">
        An ADMIN user can give you a login with <code>CREATE USER</code>.
      </p>
    </main>
  );
}
