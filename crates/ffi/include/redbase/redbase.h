// RedBase: what its components share.
#ifndef PAGEWOOD_REDBASE_H
#define PAGEWOOD_REDBASE_H

typedef int RC;
typedef char Boolean;

const int ALL_PAGES = -1;

#define OK_RC 0

#ifndef TRUE
#define TRUE 1
#endif
#ifndef FALSE
#define FALSE 0
#endif

#define MAXNAME 24
#define MAXSTRINGLEN 255
#define MAXATTRS 40

// Each component's return codes: warnings for misuse, errors for faults of the system.
#define START_PF_WARN 1
#define END_PF_WARN 100
#define START_PF_ERR (-1)
#define END_PF_ERR (-100)
#define START_RM_WARN 101
#define END_RM_WARN 200
#define START_RM_ERR (-101)
#define END_RM_ERR (-200)
#define START_IX_WARN 201
#define END_IX_WARN 300
#define START_IX_ERR (-201)
#define END_IX_ERR (-300)
#define START_SM_WARN 301
#define END_SM_WARN 400
#define START_SM_ERR (-301)
#define END_SM_ERR (-400)
#define START_QL_WARN 401
#define END_QL_WARN 500
#define START_QL_ERR (-401)
#define END_QL_ERR (-500)

// With a fixed base type, any int may be cast into these. The library checks them.
enum AttrType : int { INT, FLOAT, STRING };
enum CompOp : int { NO_OP, EQ_OP, NE_OP, LT_OP, GT_OP, LE_OP, GE_OP };

enum ClientHint { NO_HINT };

#endif
