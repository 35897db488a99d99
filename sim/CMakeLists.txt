target_sources(segsim_objects PRIVATE
  board.c board_listeners.c board_sink.c board_wiring.c chip_config.c describe.c master.c
  master_timing.c)

add_library(segsim STATIC $<TARGET_OBJECTS:segsim_objects>)
add_library(segsim_shared SHARED $<TARGET_OBJECTS:segsim_objects>)
add_library(segsim::segsim ALIAS segsim)
add_library(segsim::shared ALIAS segsim_shared)
target_link_libraries(segsim INTERFACE m)
target_link_libraries(segsim_shared PRIVATE m)
set_target_properties(segsim PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set_target_properties(segsim_shared PROPERTIES
  OUTPUT_NAME segsim EXPORT_NAME shared LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
if(NOT top_level AND NOT SEGSIM_INSTALL)
  set_target_properties(segsim_shared PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
foreach(library segsim segsim_shared)
  target_include_directories(${library} INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/model/include>
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/waveforms/include>
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/sim/include>)
endforeach()

# What the commands share: scripts, captures, reports. It is not a public interface.
if(SEGSIM_COMMANDS)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)
  pkg_check_modules(LIBZIP REQUIRED IMPORTED_TARGET GLOBAL libzip)
  add_library(segsim_bench STATIC session.c)
  target_link_libraries(segsim_bench
    PUBLIC segsim segsim_internal PkgConfig::JANSSON PkgConfig::LIBZIP)
  add_subdirectory(capture)
  add_subdirectory(check)
  add_subdirectory(cli)
  add_subdirectory(cosim)
  add_subdirectory(expect)
  add_subdirectory(script)
  add_subdirectory(vectors)
endif()

target_sources(segsim_objects PRIVATE display.c glass_file.c)

target_sources(segsim_objects PRIVATE trace.c trace_file.c)

add_subdirectory(findings)
add_subdirectory(hdl)
add_subdirectory(io)
add_subdirectory(judge)
