# Stands in for the `src` folder of PeterDB's CMake project. Link to this folder; do not copy it, as
# its headers reach their neighbours by relative paths.

get_filename_component(pagewood_src "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(pagewood_root "${pagewood_src}/../../../../.." ABSOLUTE)
set(PAGEWOOD_LIBRARY "${pagewood_root}/target/release/libpagewood_ffi.a"
    CACHE FILEPATH "Pagewood's static library, which `make cpp` builds")

foreach(layer pfm rbfm rm ix qe)
  add_library(${layer} INTERFACE)
  target_link_libraries(${layer} INTERFACE "${PAGEWOOD_LIBRARY}" pthread dl glog)
  # Found through the link, the headers would seem to CMake to be out of date at every build.
  target_compile_options(${layer} INTERFACE "-iquote${pagewood_src}/..")
  if(TARGET googlelog)
    add_dependencies(${layer} googlelog)
  endif()
endforeach()
