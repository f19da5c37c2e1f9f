import java.sql.*;

/** Prints, for each URL, the user that it logs in as, or the SQLSTATE of its failure. */
public class JdbcLogin {
  public static void main(String[] urls) {
    for (String url : urls) {
      try (Connection connection = DriverManager.getConnection(url);
          ResultSet rows = connection.prepareStatement("SELECT current_user").executeQuery()) {
        rows.next();
        System.out.println(rows.getString(1));
      } catch (SQLException failure) {
        System.out.println(failure.getSQLState());
      }
    }
  }
}
