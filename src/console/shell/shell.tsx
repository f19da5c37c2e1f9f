import type { ComponentType, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { ConnectionsPage } from '../pages/connections-page.js';
import { ListenersPage } from '../pages/listeners-page.js';
import { MembersPage } from '../pages/members/members-page.js';
import { OverviewPage } from '../pages/overview-page.js';
import type { SqlPageProps } from '../pages/sql/sql-page.js';
import { StatementsPage } from '../pages/statements-page.js';
import { TablePage } from '../pages/tables/table-page.js';
import { TablesPage } from '../pages/tables/tables-page.js';
import { Icon } from '../parts/icon.js';
import { EditorContext } from '../parts/sql-text.js';
import { Loaded } from '../parts/states.js';
import { useReading, useSession } from '../session/use-reading.js';
import { Brand } from './brand.js';
import { goTo, type Route, SECTIONS, useRoute } from './routes.js';
import { ShortcutList, useShortcuts } from './shortcuts.js';

const PAGES: Readonly<Record<string, ComponentType>> = {
  overview: OverviewPage,
  tables: TablesPage,
  listeners: ListenersPage,
  members: MembersPage,
  statements: StatementsPage,
  connections: ConnectionsPage,
};

function pageOf({ section, path }: Route): JSX.Element | null {
  if (section.name === 'tables' && path.length === 2) {
    return <TablePage key={JSON.stringify(path)} name={{ schema_name: path[0], table_name: path[1] }} />;
  }
  const Shown = PAGES[section.name];
  return Shown ? <Shown /> : null;
}

/** The editor is as large as all the rest, so the first page does not wait for it. */
function LateSqlPage(props: SqlPageProps): JSX.Element {
  const module = useReading('', () => import('../pages/sql/sql-page.js'), null);
  return (
    <div hidden={!props.isShown}>
      <Loaded reading={module}>{({ SqlPage }) => <SqlPage {...props} />}</Loaded>
    </div>
  );
}

interface ShellProps {
  readonly isOnline: boolean;
  readonly theme: string;
  onNextTheme(): void;
  onLogOut(): void;
}

export function Shell({ isOnline, theme, onNextTheme, onLogOut }: ShellProps): JSX.Element {
  const { user, serverVersion } = useSession();
  const route = useRoute();
  const main = useRef<HTMLElement>(null);
  const [draft, setDraft] = useState<SqlPageProps['draft']>(null);
  const [showsHelp, setShowsHelp] = useState(false);
  useShortcuts(() => setShowsHelp(true));
  useLayoutEffect(() => {
    document.title = `${route.path.at(-1) ?? route.section.title} · gridd`;
    main.current?.focus();
    scrollTo(0, 0);
  }, [route]);
  const openEditor = (sql: string): void => {
    setDraft({ sql });
    goTo('sql');
  };
  return (
    <div class="shell">
      <aside class="sidebar">
        <Brand />
        <nav aria-label="Pages">
          {SECTIONS.map((section) => (
            <a
              key={section.name}
              href={`#/${section.name}`}
              aria-current={section === route.section ? 'page' : undefined}
            >
              <Icon name={section.name} />
              {section.title}
            </a>
          ))}
        </nav>
        <div class="settings">
          <button type="button" onClick={onNextTheme}>
            <Icon name="theme" />
            Theme: {theme}
          </button>
          <button type="button" onClick={() => setShowsHelp(true)}>
            <Icon name="keys" />
            Shortcuts
          </button>
          {user !== null && (
            <button type="button" onClick={onLogOut}>
              <Icon name="leave" />
              <span>Log out {user}</span>
            </button>
          )}
        </div>
        <p class="server">
          <span class={`badge dot ${isOnline ? 'good' : 'bad'}`}>{isOnline ? 'Connected' : 'Disconnected'}</span>
          <small>{location.host}</small>
          <small>Version {serverVersion}</small>
        </p>
      </aside>
      <main ref={main} tabIndex={-1} class={isOnline ? undefined : 'stale'}>
        {!isOnline && (
          <div class="notice bad banner" role="alert">
            <Icon name="alert" />
            <div>
              <strong>The server does not answer.</strong> This is the last that it sent. Check it with{' '}
              <code>gridd server status</code>; the console reconnects by itself.
            </div>
          </div>
        )}
        <EditorContext.Provider value={openEditor}>
          {pageOf(route)}
          <LateSqlPage isShown={route.section.name === 'sql'} draft={draft} />
        </EditorContext.Provider>
      </main>
      {showsHelp && <ShortcutList onClose={() => setShowsHelp(false)} />}
    </div>
  );
}
