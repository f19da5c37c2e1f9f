import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.*;
import java.time.OffsetDateTime;
import java.util.*;

/** Uses a database through the PostgreSQL JDBC driver and prints what it sees. Takes a URL and a schema script. */
public class JdbcSession {
  public static void main(String[] args) throws Exception {
    try (Connection db = DriverManager.getConnection(args[0]); Statement statement = db.createStatement()) {
      statement.execute(Files.readString(Path.of(args[1])));
      batches(db);
      values(db);
      transactions(db);
      resultSets(db);
      metadata(db.getMetaData());
      changedTable(db);
    }
  }

  static void batches(Connection db) throws SQLException {
    String insert = "INSERT INTO customers (email, credit) VALUES (?, ?)";
    try (PreparedStatement batch = db.prepareStatement(insert, new String[] {"id"})) {
      // More than five, so that the driver moves to a named statement and binary values.
      for (int i = 0; i < 8; i++) {
        batch.setString(1, "customer " + i);
        batch.setBigDecimal(2, BigDecimal.valueOf(125L * i, 2));
        batch.addBatch();
      }
      System.out.println("counts " + Arrays.toString(batch.executeBatch()));
      show("keys", batch.getGeneratedKeys());
    }
    try (Statement batch = db.createStatement()) {
      batch.addBatch("INSERT INTO orders VALUES (1, 1, {d '2014-03-01'}, 5), (2, 2, NULL, 50)");
      batch.addBatch("UPDATE customers SET credit = credit + 1 WHERE id < 4");
      System.out.println("counts " + Arrays.toString(batch.executeBatch()));
      batch.addBatch("INSERT INTO orders VALUES (1, 3, NULL, 1)");
      batch.addBatch("INSERT INTO orders VALUES (99, 4, NULL, 1)");
      try {
        batch.executeBatch();
      } catch (BatchUpdateException error) {
        System.out.println("failed batch " + error.getSQLState() + " " + Arrays.toString(error.getUpdateCounts()));
      }
      batch.executeUpdate("INSERT INTO customers (email, joined) VALUES ('last', NULL)", Statement.RETURN_GENERATED_KEYS);
      show("keys", batch.getGeneratedKeys());
    }
  }

  static void values(Connection db) throws SQLException {
    String update = "UPDATE customers SET joined = ?, photo = ? WHERE id = ANY (?) RETURNING id, credit, joined, photo";
    try (PreparedStatement statement = db.prepareStatement(update)) {
      for (int id = 1; id <= 8; id++) {
        if (id % 2 == 0) statement.setTimestamp(1, Timestamp.valueOf("2014-03-01 12:00:00.123"));
        else statement.setObject(1, OffsetDateTime.parse("2014-03-01T12:00:00+02:00"));
        statement.setBytes(2, new byte[] {0, (byte) id});
        statement.setArray(3, db.createArrayOf("int4", new Integer[] {id, -1}));
        try (ResultSet row = statement.executeQuery()) {
          row.next();
          System.out.println(row.getInt(1) + " " + row.getBigDecimal(2) + " " + row.getTimestamp(3).toInstant() + " "
              + Arrays.toString(row.getBytes(4)));
        }
      }
      System.out.println("parameter " + statement.getParameterMetaData().getParameterTypeName(2));
    }
  }

  static void transactions(Connection db) throws SQLException {
    db.setAutoCommit(false);
    db.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
    try (Statement statement = db.createStatement()) {
      statement.executeUpdate("DELETE FROM customers WHERE id = 2");
      Savepoint savepoint = db.setSavepoint();
      statement.executeUpdate("DELETE FROM orders");
      db.rollback(savepoint);
      db.commit();
      statement.setFetchSize(3);
      show("paged", statement.executeQuery("SELECT id, number FROM customers LEFT JOIN orders ON id = customer_id ORDER BY id"));
    }
    System.out.println(db.getTransactionIsolation() + " " + db.getSchema() + " " + db.getCatalog() + " " + db.isValid(10));
    db.setAutoCommit(true);
  }

  static void resultSets(Connection db) throws SQLException {
    try (Statement statement = db.createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_UPDATABLE)) {
      ResultSet rows = statement.executeQuery("SELECT id, email, credit FROM customers ORDER BY id");
      ResultSetMetaData columns = rows.getMetaData();
      for (int i = 1; i <= columns.getColumnCount(); i++) {
        System.out.println(List.of(columns.getTableName(i), columns.getColumnName(i), columns.getColumnTypeName(i),
            columns.getPrecision(i), columns.isNullable(i), columns.isAutoIncrement(i)));
      }
      rows.absolute(2);
      rows.updateString("email", "changed");
      rows.updateRow();
      show("updated", statement.executeQuery("SELECT id FROM customers WHERE email = 'changed'"));
    }
  }

  /** The driver prepares the statement again by itself, if it recognises the error. */
  static void changedTable(Connection db) throws SQLException {
    try (PreparedStatement query = db.prepareStatement("SELECT * FROM orders"); Statement ddl = db.createStatement()) {
      for (int i = 0; i < 6; i++) query.executeQuery().close();
      ddl.execute("ALTER TABLE orders ADD COLUMN zone int DEFAULT 7");
      show("changed table", query.executeQuery());
    }
  }

  static void metadata(DatabaseMetaData meta) throws SQLException {
    show("catalogs", meta.getCatalogs());
    show("schemas", meta.getSchemas());
    show("tables", meta.getTables(null, null, "%", new String[] {"TABLE", "VIEW", "INDEX"}));
    for (String[] name : new String[][] {{"public", "customers"}, {"public", "orders"}, {"depot", "Parcel Labels"}}) {
      show("columns", meta.getColumns(null, name[0], name[1], "%"));
      show("primary key", meta.getPrimaryKeys(null, name[0], name[1]));
      show("imported keys", meta.getImportedKeys(null, name[0], name[1]));
      show("exported keys", meta.getExportedKeys(null, name[0], name[1]));
      show("indexes", meta.getIndexInfo(null, name[0], name[1], false, true), "cardinality", "pages");
      show("row identifier", meta.getBestRowIdentifier(null, name[0], name[1], DatabaseMetaData.bestRowSession, true));
    }
    show("view columns", meta.getColumns(null, null, "big%", "%"));
    show("cross reference", meta.getCrossReference(null, null, "customers", null, null, "orders"));
    show("privileges", meta.getTablePrivileges(null, "public", "orders"));
    show("functions", meta.getFunctions(null, "public", "%"));
    show("procedure columns", meta.getProcedureColumns(null, "public", "%", "%"));
    show("user types", meta.getUDTs(null, "depot", "no such type", null));
    System.out.println("types " + meta.getTypeInfo().next() + ", keywords " + meta.getSQLKeywords().contains("ilike"));
  }

  static void show(String label, ResultSet rows, String... hiddenColumns) throws SQLException {
    ResultSetMetaData columns = rows.getMetaData();
    while (rows.next()) {
      StringJoiner line = new StringJoiner("|", label + " ", "");
      for (int i = 1; i <= columns.getColumnCount(); i++) {
        if (!List.of(hiddenColumns).contains(columns.getColumnLabel(i).toLowerCase())) line.add(rows.getString(i));
      }
      System.out.println(line);
    }
  }
}
