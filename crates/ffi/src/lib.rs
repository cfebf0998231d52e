//! C++ headers and a static library for the course interfaces of pagewood.
