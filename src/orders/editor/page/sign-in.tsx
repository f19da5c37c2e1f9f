import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { SessionReply } from '../replies.js';
import { api } from './api.js';
import { Notice } from './controls/notice.js';
import { useAction } from './use-action.js';
import { useWindowEvent } from './use-window-event.js';

interface Props {
  readonly needsSetup?: boolean;
  /** The manager whose session has ended. */
  readonly knownName?: string;
  onSignedIn(session: SessionReply): void;
}

const setupToken = (): string | undefined => /^#setup=(.+)/.exec(location.hash)?.[1];

export function SignIn({ needsSetup = false, knownName, onSignedIn }: Props): JSX.Element {
  const [token, setToken] = useState(setupToken);
  const action = useAction();
  const form = useRef<HTMLFormElement>(null);
  useWindowEvent('hashchange', () => setToken(setupToken()));
  useLayoutEffect(() => form.current?.querySelector('input')?.focus(), [token]);

  if (needsSetup && token === undefined) {
    return (
      <div class="sign-in">
        <img src="icon.svg" alt="" />
        <h1>No manager yet</h1>
        <p>Open the link that the server printed when it started. Or add a manager with this command, and reload:</p>
        <pre>gridd orders manager set NAME</pre>
      </div>
    );
  }
  const submit = (event: Event): void => {
    event.preventDefault();
    const { name, password, again } = Object.fromEntries(new FormData(form.current ?? undefined));
    action.run(async () => {
      if (needsSetup && password !== again) throw new Error('The two passwords differ');
      const session = await api<SessionReply>('POST', needsSetup ? 'setup' : 'session', { name, password, token });
      if (token !== undefined) history.replaceState(null, '', location.pathname);
      onSignedIn(session);
    });
  };
  return (
    <form class="sign-in" ref={form} onSubmit={submit}>
      {knownName ? (
        <p>Sign in again to go on. Your unsaved changes are still here.</p>
      ) : (
        <>
          <img src="icon.svg" alt="" />
          <h1>{needsSetup ? 'Create the first manager' : 'Pipeline editor'}</h1>
          <p>
            {needsSetup ? 'Choose a password of at least 10 characters.' : 'Sign in to change the rules of your shop.'}
          </p>
        </>
      )}
      <label class="field">
        <span>Name</span>
        <input name="name" required autocomplete="username" autocapitalize="none" defaultValue={knownName} />
      </label>
      <label class="field">
        <span>Password</span>
        <input
          name="password"
          type="password"
          required
          autocomplete={needsSetup ? 'new-password' : 'current-password'}
          autofocus={knownName !== undefined}
        />
      </label>
      {needsSetup && (
        <label class="field">
          <span>Password again</span>
          <input name="again" type="password" required autocomplete="new-password" />
        </label>
      )}
      <Notice tone="bad">{action.error}</Notice>
      <button type="submit" class="button primary" aria-busy={action.isBusy}>
        {needsSetup ? 'Create and sign in' : 'Sign in'}
      </button>
    </form>
  );
}
