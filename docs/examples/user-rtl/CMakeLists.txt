cmake_minimum_required(VERSION 3.18)
project(my_driver LANGUAGES C CXX)

if(NOT COMMAND segsim_add_cosim)
  find_package(segsim REQUIRED)
endif()

segsim_add_cosim(my-driver-cosim TOP my_wrapper PARTS bu9792
                 SOURCES my_bus.sv my_driver.sv my_wrapper.sv)
