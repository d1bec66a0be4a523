NAME          BLANKS
ROWS
 N  COST
 G  NEED      $ a comment
 L  ROOM
COLUMNS
    X         COST               2.0
              NEED               1.0   ROOM               3.0
    Y         NEED               4.0
* A comment does not end a column.
              COST               5.0
RHS
    RHS       NEED               2.0
              ROOM               9.0
BOUNDS
 UP BND       X                  6.0
 LO           Y                 -1.0
QUADOBJ
    X         X                  2.0
              Y                  1.0
ENDATA
