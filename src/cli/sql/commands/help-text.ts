export const HELP_TEXT = `SQL statements and commands end with a semicolon, and may span lines.

  show tables [in SCHEMA];     List tables. Also views and indexes.
  show indexes from TABLE;     List a table's indexes
  show schemas;                List schemas. The server's own tables are in sys.
  describe TABLE;              List the columns of a table or view
  autocommit on|off;           When off, changes wait for commit; or rollback;
  timing on|off;               Print how long each statement takes
  run 'FILE';                  Run a script
  connect client 'HOST:PORT';  Change to another server
  help, exit, quit             In the shell, these need no semicolon

  Tab        Complete a keyword or name. Twice lists the choices.
  Up, Down   Recall statements that start with what is typed
  Ctrl-C     Cancel the running statement, or discard what is typed
  Ctrl-D     Leave, on an empty line
`;
