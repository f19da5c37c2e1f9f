import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Empty } from '../parts/states.js';
import { needsLogin, Session } from '../session/session.js';
import { SessionContext } from '../session/use-reading.js';
import { Brand } from './brand.js';
import { LoginPage } from './login-page.js';
import { Shell } from './shell.js';
import { useTheme } from './theme.js';

const RETRY_MS = 2000;

type Stage =
  /** It is finding out whether the server needs a login. */
  | { readonly kind: 'starting'; readonly failure?: string }
  | { readonly kind: 'login'; readonly reason: string | null }
  | { readonly kind: 'open'; readonly session: Session; readonly isOnline: boolean };

export function App(): JSX.Element {
  const [theme, nextTheme] = useTheme();
  const [stage, setStage] = useState<Stage>({ kind: 'starting' });

  const leave = (session: Session, reason: string | null): void => {
    session.close();
    setStage({ kind: 'login', reason });
  };
  const enter = (session: Session): void => {
    const lapse = session.user === null ? 'The server has users now.' : 'Your login no longer works.';
    session.onReach = (reach) => {
      if (reach === 'refused') leave(session, `${lapse} Log in to go on.`);
      else setStage({ kind: 'open', session, isOnline: reach === 'online' });
    };
    setStage({ kind: 'open', session, isOnline: true });
  };
  const start = async (): Promise<void> => {
    try {
      if (await needsLogin()) setStage({ kind: 'login', reason: null });
      else enter(await Session.open(null));
    } catch (error) {
      setStage({ kind: 'starting', failure: (error as Error).message });
      setTimeout(start, RETRY_MS);
    }
  };
  useEffect(() => void start(), []);

  switch (stage.kind) {
    case 'login':
      return <LoginPage reason={stage.reason} onOpen={enter} />;
    case 'open':
      return (
        <SessionContext.Provider value={stage.session}>
          <Shell
            isOnline={stage.isOnline}
            theme={theme}
            onNextTheme={nextTheme}
            onLogOut={() => leave(stage.session, null)}
          />
        </SessionContext.Provider>
      );
    case 'starting':
      return (
        <main class="gate">
          <Brand />
          {stage.failure && (
            <section class="card" role="alert">
              <Empty icon="alert" title="The server does not answer">
                {stage.failure}. Check it with <code>gridd server status</code>. A proxy in between must pass WebSockets
                on. The console keeps trying.
              </Empty>
            </section>
          )}
        </main>
      );
  }
}
