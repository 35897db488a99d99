# The HDL modules, in Icarus Verilog and in Verilator.

function(add_hdl_test name unittest)
  add_test(NAME hdl.${name} COMMAND Python3::Interpreter -B -m unittest ${unittest}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set(environment SEGSIM_BUILD=${PROJECT_BINARY_DIR} SEGSIM_SANITIZE=${SEGSIM_SANITIZE}
      PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/e2e)
  set_tests_properties(hdl.${name} PROPERTIES ENVIRONMENT "${environment}" LABELS "${ARGN}")
endfunction()

add_hdl_test(icarus test_icarus)
add_hdl_test(lint test_verilator.Lint)
add_hdl_test(verilator test_verilator.Chip slow)
add_hdl_test(verilator-example test_verilator.Example slow)
add_hdl_test(verilator-checker test_verilator.Checker slow)
