import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { SessionReply } from '../replies.js';
import { api, sessionEvents } from './api.js';
import { Dialog } from './controls/dialog.js';
import { Notice } from './controls/notice.js';
import { SignIn } from './sign-in.js';
import { useAction } from './use-action.js';
import { Workspace } from './workspace.js';

/** When a session ends, the workspace stays beneath the login, so that unsaved work is kept. */
export function App(): JSX.Element {
  const [session, setSession] = useState<SessionReply>();
  const [hasEnded, setHasEnded] = useState(false);
  const [signIns, setSignIns] = useState(0);
  const start = useAction();
  useEffect(() => {
    start.run(async () => setSession(await api('GET', 'session')));
    sessionEvents.addEventListener('ended', () => setHasEnded(true));
  }, []);

  const onSignedIn = (next: SessionReply): void => {
    setSession(next);
    setHasEnded(false);
    setSignIns(signIns + 1);
  };
  if (!session?.manager) {
    return (
      <main class="gate">
        <Notice tone="bad">{start.error}</Notice>
        {session && <SignIn needsSetup={session.needsSetup} onSignedIn={onSignedIn} />}
      </main>
    );
  }
  const signOut = async (): Promise<void> => setSession(await api('DELETE', 'session'));
  return (
    <>
      <Workspace manager={session.manager} signIns={signIns} onSignOut={signOut} />
      {hasEnded && (
        <Dialog title="Your session has ended" onClose={() => setHasEnded(false)}>
          <SignIn knownName={session.manager} onSignedIn={onSignedIn} />
        </Dialog>
      )}
    </>
  );
}
