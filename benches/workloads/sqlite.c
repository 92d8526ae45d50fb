#include "sqlite3.h"
#include "text.h"

static const char SCRIPT[] =
    "CREATE TABLE sale(id INTEGER PRIMARY KEY, shop INT, price REAL, note TEXT);"
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 8000)"
    "  INSERT INTO sale SELECT i, i * 7919 % 101, i * 31 % 977 / 4.0, printf('item %x', i * 2654435761 % 65521) FROM n;"
    "CREATE INDEX by_note ON sale(note);"
    "SELECT shop, sum(price), max(note) FROM sale GROUP BY shop ORDER BY 2;"
    "SELECT count(*) FROM sale a JOIN sale b ON a.note = b.note WHERE a.note LIKE '%a%';"
    "UPDATE sale SET price = price * 1.1, note = upper(note) WHERE shop % 3 = 0;"
    "DELETE FROM sale WHERE price < 50;";

int main(int count, char **arguments) {
  for (int rounds = start(count, arguments); rounds > 0; rounds--) {
    sqlite3 *database;
    if (sqlite3_open(":memory:", &database) || sqlite3_exec(database, SCRIPT, 0, 0, 0) || sqlite3_close(database))
      return 1;
  }
}
