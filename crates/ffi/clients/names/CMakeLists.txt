# As much of PeterDB's project as our `src` folder meets.
cmake_minimum_required(VERSION 3.16)
project(PeterDB CXX)
set(CMAKE_CXX_STANDARD 11)
include_directories(${PROJECT_SOURCE_DIR})

# The course builds glog in this target. Here that writes a header, which the program must wait for.
add_custom_target(googlelog ${CMAKE_COMMAND} -E touch logging.h)
add_library(glog INTERFACE)
target_compile_options(glog INTERFACE -include ${PROJECT_BINARY_DIR}/logging.h)

add_subdirectory(src)
add_executable(program peterdb.cc)
target_link_libraries(program qe rm ix rbfm pfm)
