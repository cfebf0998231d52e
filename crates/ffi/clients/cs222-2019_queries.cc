// The cases of the query engine, under the headers of CS222 of fall 2019.
#include "cs222_queries.cc"
