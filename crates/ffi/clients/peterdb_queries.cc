// The cases of the query engine, under the headers of PeterDB.
#include "cs222_queries.cc"
