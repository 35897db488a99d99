cmake_minimum_required(VERSION 3.18)
project(first_frame LANGUAGES C)

set(SEGSIM_GIT "" CACHE STRING "A git repository to build segsim from, in place of an installed one")
if(SEGSIM_GIT)
  include(FetchContent)
  FetchContent_Declare(segsim GIT_REPOSITORY ${SEGSIM_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(segsim)
else()
  find_package(segsim 0.1 REQUIRED)
endif()

add_executable(first_frame first_frame.c)
target_link_libraries(first_frame PRIVATE segsim::segsim) # or segsim::shared
